/* Repeats one HTTP request to a loopback port over keep-alive connections, and prints
 * {"jobs", "seconds"}.
 *
 *     load PORT CLIENTS COUNT TEXT < request
 *
 * It fails unless every reply is a 200 with TEXT near its start, and gives up after a minute. */
#include <arpa/inet.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <unistd.h>
#include <uv.h>

enum { MOST_CLIENTS = 256, MOST_SECONDS = 60, HEAD_SIZE = 2048, REQUEST_SIZE = 1 << 16 };

typedef struct {
    int socket;
    size_t received, expected; /* bytes of the reply; `expected` is 0 until its headers are in */
    char head[HEAD_SIZE];
} client;

static void require(bool holds, const char *complaint)
{
    if (!holds) {
        fprintf(stderr, "load: %s\n", complaint);
        _Exit(1);
    }
}

static void dial(client *self, int poller, long port)
{
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port),
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = self};
    self->socket = socket(AF_INET, SOCK_STREAM, 0);
    require(self->socket >= 0 &&
                connect(self->socket, (const struct sockaddr *)&address, sizeof address) == 0 &&
                epoll_ctl(poller, EPOLL_CTL_ADD, self->socket, &event) == 0,
            "cannot connect");
}

static void ask(client *self, const char *request, size_t size)
{
    self->received = self->expected = 0;
    require(send(self->socket, request, size, MSG_NOSIGNAL) == (ssize_t)size, "cannot send");
}

/* Takes what has arrived. True once the reply is whole. */
static bool receive(client *self)
{
    static char block[1 << 18];
    static const char length_header[] = "Content-Length:";
    const ssize_t size = recv(self->socket, block, sizeof block, 0);
    require(size > 0, "the daemon hung up");
    if (self->received < HEAD_SIZE - 1) {
        const size_t room = HEAD_SIZE - 1 - self->received;
        const size_t kept = (size_t)size < room ? (size_t)size : room;
        memcpy(self->head + self->received, block, kept);
        self->head[self->received + kept] = '\0';
    }
    self->received += (size_t)size;
    const char *gap = self->expected ? NULL : strstr(self->head, "\r\n\r\n");
    if (gap) {
        const char *length = strstr(self->head, length_header);
        require(length != NULL, self->head);
        self->expected =
            (size_t)(gap + 4 - self->head) + strtoul(length + strlen(length_header), NULL, 10);
    }
    return self->received == self->expected;
}

int main(int argc, char **argv)
{
    static client clients[MOST_CLIENTS];
    static char request[REQUEST_SIZE];
    require(argc == 5, "usage: load PORT CLIENTS COUNT TEXT < request");
    const long width = strtol(argv[2], NULL, 10), count = strtol(argv[3], NULL, 10);
    require(width > 0 && width <= MOST_CLIENTS && width <= count, "too many clients, or none");
    const size_t size = fread(request, 1, sizeof request, stdin);
    require(size < sizeof request, "the request is too long");
    alarm(MOST_SECONDS);

    const int poller = epoll_create1(0);
    const uint64_t began = uv_hrtime();
    long sent = 0;
    for (; sent < width; sent++) {
        dial(&clients[sent], poller, strtol(argv[1], NULL, 10));
        ask(&clients[sent], request, size);
    }
    for (long answered = 0; answered < count;) {
        struct epoll_event events[MOST_CLIENTS];
        const int ready = epoll_wait(poller, events, MOST_CLIENTS, -1);
        for (int i = 0; i < ready; i++) {
            client *self = events[i].data.ptr;
            if (!receive(self)) {
                continue;
            }
            require(strstr(self->head, "HTTP/1.1 200 ") == self->head &&
                        strstr(self->head, argv[4]),
                    self->head);
            answered++;
            if (sent < count) {
                ask(self, request, size);
                sent++;
            }
        }
    }
    printf("{\"jobs\": %ld, \"seconds\": %.6f}\n", count, (double)(uv_hrtime() - began) / 1e9);
    return 0;
}
