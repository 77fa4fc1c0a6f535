#include <stdio.h>
#include <stdlib.h>

enum { STATIONS = 64 };

typedef struct Customer {
    int arrived, visits;
    struct Customer *next;
} Customer;

typedef struct {
    Customer *first, *last;
} Station;

typedef struct Event {
    int time;
    Station *station;
    struct Event *left, *right;
} Event;

static unsigned state;
static int now;
static Event *agenda;
static Station stations[STATIONS];

static int roll(int sides) {
    state = state * 1664525 + 1013904223;
    return (state >> 8) % sides;
}

static Event *merged(Event *a, Event *b) {
    if (!a) return b;
    if (!b) return a;
    if (b->time < a->time) return merged(b, a);
    Event *rest = merged(a->right, b);
    a->right = a->left;
    a->left = rest;
    return a;
}

static void schedule(int delay, Station *station) {
    Event *event = malloc(sizeof *event);
    *event = (Event){now + delay, station, NULL, NULL};
    agenda = merged(agenda, event);
}

static void send(Customer *customer) {
    Station *station = &stations[roll(STATIONS)];
    customer->next = NULL;
    if (station->first) {
        station->last->next = customer;
    } else {
        schedule(1 + roll(200), station);
        station->first = customer;
    }
    station->last = customer;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int served = 0, longest = 0;
    schedule(0, NULL);
    for (int left = atoi(argv[1]); left > 0; left--) {
        Event *event = agenda;
        Station *station = event->station;
        agenda = merged(event->left, event->right);
        now = event->time;
        free(event);
        if (!station) {
            Customer *customer = malloc(sizeof *customer);
            *customer = (Customer){now, 0, NULL};
            send(customer);
            schedule(1 + roll(10), NULL);
            continue;
        }
        Customer *customer = station->first;
        station->first = customer->next;
        if (station->first) schedule(1 + roll(200), station);
        if (++customer->visits < 3) {
            send(customer);
        } else {
            served++;
            if (now - customer->arrived > longest) longest = now - customer->arrived;
            free(customer);
        }
    }
    printf("time %d\nserved %d\nlongest stay %d\n", now, served, longest);
    return 0;
}
