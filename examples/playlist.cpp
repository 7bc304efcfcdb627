// A doubly linked list that is never freed: each track keeps its neighbours alive.
#include <iostream>
#include <memory>
#include <string>

struct Track {
    std::string title;
    std::shared_ptr<Track> next;
    std::shared_ptr<Track> prev;
};

class Playlist {
public:
    void add(const std::string& title) {
        auto track = std::make_shared<Track>();
        track->title = title;
        track->prev = last;
        if (last)
            last->next = track;
        else
            first = track;
        last = track;
    }

    void playBackwards() const {
        for (auto track = last; track; track = track->prev)
            std::cout << track->title << '\n';
    }

private:
    std::shared_ptr<Track> first;
    std::shared_ptr<Track> last;
};

int main() {
    Playlist evening;
    evening.add("Prelude");
    evening.add("Nocturne");
    evening.playBackwards();
}
