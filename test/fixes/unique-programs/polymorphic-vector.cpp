#include <algorithm>
#include <cstdio>
#include <map>
#include <string>
#include <vector>

class Animal {
public:
    std::string name;
    Animal(std::string n): name(n) {}

    virtual ~Animal() {
        printf("bye %s\n", name.c_str());
    }
    virtual int legs() const = 0;
};

struct Dog : Animal {
    using Animal::Animal;

    int legs() const override {
        return 4;
    }
};

struct Hen : Animal {
    Hen(const char* n): Animal(n) {}

    int legs() const override {
        return 2;
    }
};

class Zoo {
    std::vector<Animal*> animals;
    std::map<std::string, Animal*> byName;

public:
    ~Zoo() {
        for (std::vector<Animal*>::iterator it = animals.begin(); it != animals.end(); ++it) delete *it;
        puts("closed");
    }

    void add(Animal* a) {
        animals.push_back(a);
        byName[a->name] = a;
    }

    void remove(const std::string& n) {
        for (auto it = animals.begin(); it != animals.end(); ++it) if ((*it)->name == n) {
            byName.erase(n);
            delete *it;
            animals.erase(it);
            return;
        }
    }

    Animal* take() {
        Animal* a = animals.back();
        animals.pop_back();
        return a;
    }

    void sort() {
        std::sort(animals.begin(), animals.end(), [](const Animal* a, const Animal* b) { return a->name < b->name; });
    }

    int legs() const {
        int n = 0;
        for (Animal* a : animals) n += a->legs();
        return n;
    }
};

int main() {
    Zoo z;
    z.add(new Dog("rex"));
    Animal* h = new Hen("cluck");
    z.add(h);
    z.add(new Dog("ace"));
    z.add(new Dog("bo"));
    z.sort();
    z.remove("bo");
    Animal* t = z.take();
    printf("%s\n", t->name.c_str());
    delete t;
    printf("%d %d\n", z.legs(), h->legs());
}
