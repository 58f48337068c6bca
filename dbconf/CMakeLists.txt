latticegate_library(dbconf COLD PUBLIC lg_converters)
