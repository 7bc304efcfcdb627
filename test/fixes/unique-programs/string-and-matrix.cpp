#include <cstdio>
#include <cstring>
#include <vector>

class Str {
    char* buf;
    size_t len;

public:
    Str(const char* s = "") : len(strlen(s)) {
        buf = new char[len+1];
        strcpy(buf, s);
    }

    Str(const Str& o) : buf(new char[o.len+1]), len(o.len) {
        memcpy(buf, o.buf, len+1);
    }

    Str(Str&& o) noexcept : buf(o.buf), len(o.len) {
        o.buf = nullptr;
    }

    Str& operator=(const Str& o) {
        if (this != &o) {
            delete[] buf;
            len = o.len;
            buf = new char[len+1];
            strcpy(buf, o.buf);
        }
        return *this;
    }

    Str& operator=(Str&& o) noexcept {
        if (this == &o) return *this;
        delete[] buf;
        buf = o.buf;
        len = o.len;
        o.buf = nullptr;
        return *this;
    }

    ~Str() {
        if (buf) {
            delete[] buf;
            buf = NULL;
        }
    }

    Str& operator+=(const Str& o) {
        char* old = buf;
        buf = new char[len+o.len+1];
        strcpy(buf, old);
        strcat(buf, o.buf);
        len += o.len;
        delete[] old;
        return *this;
    }

    const char* c_str() const {
        return buf;
    }

    char first() const {
        return *buf;
    }
};

class Matrix {
    int rows, cols;
    double** cells;

public:
    Matrix(int r, int c) : rows(r), cols(c) {
        cells = new double*[r];
        for (int i = 0; i < r; i++) cells[i] = new double[c]();
    }
    Matrix(const Matrix&) = delete;

    ~Matrix() {
        for (int i = 0; i < rows; i++) delete[] cells[i];
        delete[] cells;
    }

    double* operator[](int i) {
        return cells[i];
    }

    void swapRows(int a, int b) {
        double* t = cells[a];
        cells[a] = cells[b];
        cells[b] = t;
    }
};

int main() {
    Str a("ab"), b = a;
    b += a;
    a = b;
    a = Str("q");
    std::vector<Str> v;
    v.push_back(b);
    printf("%s %s %c\n", a.c_str(), v[0].c_str(), b.first());
    Matrix m(2, 2);
    m[0][1]=3;
    m.swapRows(0, 1);
    m.swapRows(1, 1);
    printf("%g\n", m[1][1]);
}
