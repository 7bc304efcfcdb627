/** Small programs that the tests of the front ends share. */

/** `shared-parent` on line 5, with an unsafe fix. */
export const CYCLE = `#include <memory>

struct Car {
    std::shared_ptr<Car> next;
    std::shared_ptr<Car> prev;
};

int main() {
    auto engine = std::make_shared<Car>();
    engine->next = std::make_shared<Car>();
    engine->next->prev = engine;
    return engine->next->prev ? 0 : 1;
}
`;

/** `missing-null` on line 5, with a safe fix. */
export const DANGLING = `int* cache = nullptr;

void fill() { if (!cache) cache = new int(1); }
void drop() {
    delete cache;
}
`;

/** `use-after-free` on line 3, with no fix. */
export const FREED = `int take(int* count) {
    delete count;
    return *count;
}
`;

export const CLEAN = 'int twice(int n) { return 2 * n; }\n';

/** `shared-parent` on line 8 of the header. Its fix changes the header and both sources. */
export const TWO_FILES = {
  'folder.h': `#pragma once
#include <memory>
#include <vector>

struct Folder {
    int depth() const;
    std::vector<std::shared_ptr<Folder>> children;
    std::shared_ptr<Folder> parent;
};
`,
  'folder.cpp': `#include "folder.h"

int Folder::depth() const {
    return parent ? 1 + parent->depth() : 0;
}
`,
  'main.cpp': `#include "folder.h"

int main() {
    auto root = std::make_shared<Folder>();
    auto docs = std::make_shared<Folder>();
    root->children.push_back(docs);
    docs->parent = root;
    return docs->parent->depth();
}
`,
};
