#include <cstdio>

struct Part {
    const char* n;

    Part(const char* n): n(n) {
        printf("+%s\n", n);
    }

    ~Part() {
        printf("-%s\n", n);
    }
};

class Car {
    Part* engine;
    Part* wheel;
    Part body;

public:
    Car(): engine(new Part("e")), wheel(nullptr), body("b") {
        wheel = new Part("w");
    }

    ~Car() {
        delete engine;
        delete wheel;
    }

    void swap() {
        delete wheel;
        wheel = new Part("w2");
    }

    void set(Part* p) {
        delete engine;
        engine = p;
    }

    Part* release() {
        Part* p = wheel;
        wheel = nullptr;
        return p;
    }
};

struct N {
    Part p;
    N* next;
    N(const char* s): p(s), next(nullptr) {}
};

struct S {
    N* top = nullptr;

    void push(const char* s) {
        N* n = new N(s);
        n->next = top;
        top = n;
    }

    void pop() {
        N* t = top;
        top = top->next;
        puts("popping");
        delete t;
        puts("popped");
    }

    ~S() {
        N* c = top;
        while (c) {
            N* x = c->next;
            delete c;
            c = x;
        }
        puts("done");
    }
};

int main() {
    Car c;
    c.swap();
    c.set(new Part("e2"));
    Part* w = c.release();
    puts("x");
    delete w;
    puts("y");
    S s;
    s.push("1");
    s.push("2");
    s.push("3");
    s.pop();
}
