// The vector moves its elements when it grows, and the reference stays behind.
#include <iostream>
#include <string>
#include <vector>

int main() {
    std::vector<std::string> crew = {"cook"};
    const std::string& first = crew.front();
    crew.push_back("pilot");
    std::cout << first << '\n';
}
