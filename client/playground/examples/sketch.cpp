// A copy of a Sketch gets the same pixels, and both free them.
#include <iostream>

class Sketch {
public:
    explicit Sketch(int size) : pixels(new int[size]()) {}
    ~Sketch() { delete[] pixels; }
    int corner() const { return pixels[0]; }

private:
    int* pixels;
};

int main() {
    Sketch original(16);
    Sketch backup = original;
    std::cout << backup.corner() << '\n';
}
