#include <cstdio>
#include <string>

class Map {
    struct Entry {
        std::string key;
        int value;
        Entry* next;
    };
    Entry** table;
    size_t cap, n;

    size_t hash(const std::string& k) const {
        size_t h = 0;
        for (char c:k) h = h*31+c;
        return h%cap;
    }

    void rehash() {
        Entry** old = table;
        size_t oldCap = cap;
        cap *= 2;
        table = new Entry*[cap]();
        for (size_t i = 0; i < oldCap; i++) {
            Entry* e = old[i];
            while (e) {
                Entry* next = e->next;
                size_t h = hash(e->key);
                e->next = table[h];
                table[h] = e;
                e = next;
            }
        }
        delete[] old;
    }

public:
    Map() : cap(2), n(0) {
        table = new Entry*[cap];
        for (size_t i = 0; i < cap; i++) table[i] = nullptr;
    }

    ~Map() {
        for (size_t i = 0; i < cap; i++) {
            Entry* e = table[i];
            while (e) {
                Entry* p = e;
                e = e->next;
                delete p;
            }
        }
        delete[] table;
    }

    void put(const std::string& k, int v) {
        size_t h = hash(k);
        for (Entry* e = table[h]; e; e = e->next) if (e->key == k) {
            e->value = v;
            return;
        }
        table[h] = new Entry{k, v, table[h]};
        if (++n > cap) rehash();
    }

    bool remove(const std::string& k) {
        size_t h = hash(k);
        Entry *cur = table[h], *prev = nullptr;
        while (cur && cur->key != k) {
            prev = cur;
            cur = cur->next;
        }
        if (!cur) return false;
        if (prev) prev->next = cur->next;
        else table[h] = cur->next;
        delete cur;
        n--;
        return true;
    }

    int get(const std::string& k) const {
        for (Entry* e = table[hash(k)]; e; e = e->next) if (e->key == k) return e->value;
        return -1;
    }
};

int main() {
    Map m;
    for (int i = 0; i < 30; i++) m.put(std::to_string(i), i);
    m.remove("3");
    m.remove("17");
    for (int i = 0; i < 30; i++) printf("%d ", m.get(std::to_string(i)));
}
