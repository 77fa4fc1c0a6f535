#include <stdio.h>
#include <stdlib.h>

enum { MODULUS = 10007 };

static char text[1 << 20];
static int size;
static unsigned state;

static int roll(int sides) {
    state = state * 1664525 + 1013904223;
    return (state >> 8) % sides;
}

static void write_sum(int terms, int depth);

static void write_factor(int depth) {
    if (depth > 0 && roll(3) == 0) {
        text[size++] = '(';
        write_sum(2 + roll(3), depth - 1);
        text[size++] = ')';
    } else if (roll(4) == 0) {
        text[size++] = 'x';
    } else {
        size += sprintf(text + size, "%d", roll(1000));
    }
}

static void write_sum(int terms, int depth) {
    write_factor(depth);
    while (--terms > 0) {
        size += sprintf(text + size, " %c ", "+-*"[roll(3)]);
        write_factor(depth);
    }
}

typedef struct Node {
    char kind;
    int number;
    struct Node *left, *right;
} Node;

static Node *node(char kind, int number, Node *left, Node *right) {
    Node *made = malloc(sizeof *made);
    *made = (Node){kind, number, left, right};
    return made;
}

static void release(Node *tree) {
    if (tree->left) release(tree->left), release(tree->right);
    free(tree);
}

static int value_at(const Node *tree, int x) {
    if (tree->kind == '0') return tree->number;
    if (tree->kind == 'x') return x;
    int a = value_at(tree->left, x), b = value_at(tree->right, x);
    switch (tree->kind) {
    case '+': return (a + b) % MODULUS;
    case '-': return (a + MODULUS - b) % MODULUS;
    default: return a * b % MODULUS;
    }
}

typedef struct {
    int position, number;
    char token;
} Parser;

static int is_digit(char c) { return c >= '0' && c <= '9'; }

static void advance(Parser *p) {
    while (text[p->position] == ' ') p->position++;
    if (p->position == size) {
        p->token = '$';
    } else if (is_digit(text[p->position])) {
        p->token = '0';
        for (p->number = 0; is_digit(text[p->position]); p->position++)
            p->number = 10 * p->number + text[p->position] - '0';
    } else {
        p->token = text[p->position++];
    }
}

static Node *sum(Parser *p);

static Node *factor(Parser *p) {
    Node *tree;
    switch (p->token) {
    case '0':
    case 'x': tree = node(p->token, p->number, NULL, NULL); break;
    case '(':
        advance(p);
        tree = sum(p);
        if (p->token != ')') exit(1);
        break;
    default: exit(1);
    }
    advance(p);
    return tree;
}

static Node *product(Parser *p) {
    Node *tree = factor(p);
    while (p->token == '*') {
        advance(p);
        tree = node('*', 0, tree, factor(p));
    }
    return tree;
}

static Node *sum(Parser *p) {
    Node *tree = product(p);
    while (p->token == '+' || p->token == '-') {
        char operator = p->token;
        advance(p);
        tree = node(operator, 0, tree, product(p));
    }
    return tree;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int rounds = atoi(argv[1]), checksum = 0;
    write_sum(1000, 4);
    for (int x = 0; x < rounds; x++) {
        Parser parser = {0};
        advance(&parser);
        Node *tree = sum(&parser);
        checksum = (31 * checksum + value_at(tree, x)) % 1000003;
        release(tree);
    }
    printf("characters %d\nchecksum %d\n", size, checksum);
    return 0;
}
