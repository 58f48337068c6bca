#include "gateway/cli/command.hpp"

int main(int argc, char** argv) {
    return static_cast<int>(latticegate::cli::run_command_line(argc, argv));
}
