// A scene graph with every kind of link.
#include <memory>
#include <vector>

struct Mesh { int triangles = 0; };
struct Light { float power = 1; };

struct Node {
    std::shared_ptr<Mesh> mesh;
    std::vector<std::shared_ptr<Node>> children;
    std::shared_ptr<Node> parent;
};

struct Camera { Node* target = nullptr; };

class Scene {
    std::shared_ptr<Node> root = std::make_shared<Node>();
    std::vector<std::unique_ptr<Light>> lights;
    Camera* camera = new Camera();

public:
    Scene() = default;
    Scene(const Scene&) = delete;
    Scene& operator=(const Scene&) = delete;
    ~Scene() { delete camera; }

    void add(const std::shared_ptr<Node>& node) {
        node->parent = root;
        root->children.push_back(node);
        camera->target = node.get();
    }
};
