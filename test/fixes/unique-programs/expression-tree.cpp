#include <cstdio>

struct Expr {
    virtual ~Expr() {}
    virtual int eval() const = 0;
    virtual Expr* clone() const = 0;
};

struct Num : Expr {
    int v;
    Num(int v): v(v) {}

    int eval() const override {
        return v;
    }

    Expr* clone() const override {
        return new Num(v);
    }
};

class Bin : public Expr {
    char op;
    Expr* lhs;
    Expr* rhs;

public:
    Bin(char op, Expr* l, Expr* r) : op(op), lhs(l), rhs(r) {}

    ~Bin() override {
        delete lhs;
        delete rhs;
    }

    int eval() const override {
        return op=='+' ? lhs->eval()+rhs->eval() : lhs->eval()*rhs->eval();
    }

    Expr* clone() const override {
        return new Bin(op, lhs->clone(), rhs->clone());
    }
};

struct Parser {
    const char* p;

    Expr* factor() {
        if (*p=='(') {
            p++;
            Expr* e = sum();
            p++;
            return e;
        }
        return new Num(*p++ - '0');
    }

    Expr* term() {
        Expr* l = factor();
        while (*p=='*') {
            p++;
            l = new Bin('*', l, factor());
        }
        return l;
    }

    Expr* sum() {
        Expr* l = term();
        while (*p=='+') {
            p++;
            Expr* r = term();
            l = new Bin('+', l, r);
        }
        return l;
    }
};

int main() {
    Parser ps{"2*(3+4)+5"};
    Expr* e = ps.sum();
    Expr* c = e->clone();
    printf("%d %d\n", e->eval(), c->eval());
    delete e;
    delete c;
}
