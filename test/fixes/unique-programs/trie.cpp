#include <cstdio>
#include <map>

struct TrieNode {
    std::map<char, TrieNode*> kids;
    bool end = false;

    ~TrieNode() {
        for (auto& kv : kids) delete kv.second;
    }
};

class Trie {
    TrieNode* root;

    bool erase(TrieNode* n, const char* w) {
        if (!*w) {
            n->end = false;
            return n->kids.empty();
        }
        auto it = n->kids.find(*w);
        if (it == n->kids.end()) return false;
        if (erase(it->second, w+1)) {
            delete it->second;
            n->kids.erase(it);
        }
        return n->kids.empty() && !n->end;
    }

    int count(const TrieNode* n) const {
        int c = 1;
        for (const auto& [ch, kid] : n->kids) c += count(kid);
        return c;
    }

public:
    Trie() : root(new TrieNode) {}

    ~Trie() {
        delete root;
    }

    void add(const char* w) {
        TrieNode* n = root;
        for (; *w; w++) {
            if (!n->kids.count(*w)) n->kids[*w] = new TrieNode;
            n = n->kids[*w];
        }
        n->end = true;
    }

    void add2(const char* w) {
        TrieNode* n = root;
        for (; *w; w++) {
            TrieNode*& k = n->kids[*w];
            if (!k) k = new TrieNode;
            n = k;
        }
        n->end = true;
    }

    void erase(const char* w) {
        erase(root, w);
    }

    int count() const {
        return count(root);
    }
};

int main() {
    Trie t;
    t.add("abc");
    t.add2("abd");
    t.add("x");
    t.erase("abd");
    printf("%d\n", t.count());
}
