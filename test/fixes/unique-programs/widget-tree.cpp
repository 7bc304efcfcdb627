#include <algorithm>
#include <cstdio>
#include <vector>

class Widget {
    Widget* parent = nullptr;
    std::vector<Widget*> children;
    int id;

public:
    Widget(int id): id(id) {}

    virtual ~Widget() {
        for (Widget* c : children) delete c;
    }

    virtual void add(Widget* w) {
        w->parent = this;
        children.push_back(w);
    }

    void remove(Widget* w) {
        auto it = std::find(children.begin(), children.end(), w);
        if (it != children.end()) {
            delete *it;
            children.erase(it);
        }
    }

    void clear() {
        for (auto c : children) delete c;
        children.clear();
    }

    const std::vector<Widget*>& kids() const {
        return children;
    }

    int count() const {
        int n = 1;
        for (size_t i = 0; i < children.size(); i++) n += children[i]->count();
        return n;
    }
};

int main() {
    Widget r(0);
    Widget* a = new Widget(1);
    r.add(a);
    a->add(new Widget(2));
    Widget* b = new Widget(3);
    r.add(b);
    r.remove(b);
    for (Widget* k : r.kids()) printf("%d ", k->count());
    printf("%d\n", r.count());
    r.clear();
}
