// When the last ticket is served, `back` still points to it.
struct Ticket {
    int number;
    Ticket* next = nullptr;
};

class Queue {
public:
    Queue() = default;
    Queue(const Queue&) = delete;
    Queue& operator=(const Queue&) = delete;
    ~Queue() {
        while (front)
            serve();
    }

    void join(int number) {
        Ticket* ticket = new Ticket{number};
        if (back)
            back->next = ticket;
        else
            front = ticket;
        back = ticket;
    }

    void serve() {
        Ticket* served = front;
        front = served->next;
        delete served;
    }

private:
    Ticket* front = nullptr;
    Ticket* back = nullptr;
};

int main() {
    Queue counter;
    counter.join(1);
    counter.serve();
    counter.join(2);
}
