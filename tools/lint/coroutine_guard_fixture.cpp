// What the coroutine guard must report, marked "wrong", and the forms to write instead.
// Only the guard reads this file; it is never compiled.
#include <coroutine>

struct Text {
    Text();
    Text(const Text&);
    Text(Text&&) noexcept;
    Text& operator=(const Text&);
    ~Text();
};

struct Pair {
    Text first;
    int second;
};

struct Point {
    int x, y;
};

struct Task {
    struct promise_type {
        Task get_return_object();
        std::suspend_never initial_suspend();
        std::suspend_never final_suspend() noexcept;
        void return_void();
        void unhandled_exception();
    };
    ~Task();
    bool await_ready();
    void await_suspend(std::coroutine_handle<>);
    Text await_resume();
};

Task fetch();
void keep(Pair);
Task send_pair(const Pair&);
template <typename Argument>
Task send(Argument) {
    return fetch();
}

Task await_inside_braces() {
    Pair pair{Text{co_await fetch()}, 1};  // wrong
    keep({co_await fetch(), 2});           // wrong

    Text text = co_await fetch();
    keep({text, 3});
}

Task aggregate_as_argument(Text text) {
    co_await send(Pair{text, 1});                     // wrong
    co_await send_pair({text, 1});                    // wrong
    co_await send(Pair{.first = text, .second = 1});  // wrong

    Pair pair{text, 2};
    co_await send(pair);
    co_await send(Point{1, 2});
    co_await send(Text{});
}

Task lambda_as_argument(Text text, int number) {
    co_await send([text] {});         // wrong
    co_await send([copy = text] {});  // wrong

    auto named = [text] {};
    co_await send(named);
    co_await send([&text, number] {});
    co_await send([&text, number] {
        keep(Pair{text, 1});
        return number > 0 ? text : Text{};
    });
}

Task conditional(Text text, bool choice) {
    Text first = choice ? co_await fetch() : Text{};  // wrong
    co_await send(choice ? text : Text{});            // wrong

    if (choice) {
        first = co_await fetch();
    }
    co_await send(choice ? 1 : 2);
}

template <typename Number>
Task in_a_template(Text text, Number number) {
    co_await send(Pair{text, number});  // wrong
}

Task instance = in_a_template(Text{}, 1);
