/* An engine in C: it reads AND/OR trees in Galileo, and enumerates the events' states.
 *
 *   cc -O2 -o solver examples/solver.c
 *   ftbench check 'cmd:./solver {galileo}'
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_EVENTS = 16, MAX_NODES = 64, MAX_INPUTS = 64 };

static struct node {
    char *name;
    int is_and, count, inputs[MAX_INPUTS];
    int bit; /* an event's place in a state */
} nodes[MAX_NODES];
static int node_count, event_count;
static double probabilities[MAX_EVENTS];

/* A last line that starts with "unsupported" declines the tree. */
static void decline(const char *why) {
    printf("unsupported: %s\n", why);
    exit(0);
}

static int node_named(char *name) {
    for (int i = 0; i < node_count; i++)
        if (strcmp(nodes[i].name, name) == 0) return i;
    if (node_count == MAX_NODES) decline("too many nodes");
    nodes[node_count].name = strdup(name);
    return node_count++;
}

static int fails(const struct node *node, unsigned state) {
    if (node->count == 0) return state >> node->bit & 1;
    for (int i = 0; i < node->count; i++)
        if (fails(&nodes[node->inputs[i]], state) != node->is_and) return !node->is_and;
    return node->is_and;
}

static void read_statement(char *line) {
    const char *gaps = " \";\n";
    char *name = strtok(line, gaps), *word = strtok(NULL, gaps);
    if (node_count == 0) { /* toplevel */
        node_named(word);
        return;
    }
    struct node *node = &nodes[node_named(name)];
    if (strncmp(word, "prob=", 5) == 0) {
        if (event_count == MAX_EVENTS) decline("too many events");
        node->bit = event_count;
        probabilities[event_count++] = atof(word + 5);
        return;
    }
    node->is_and = strcmp(word, "and") == 0;
    if (!node->is_and && strcmp(word, "or") != 0) decline(word);
    while ((word = strtok(NULL, gaps))) {
        if (node->count == MAX_INPUTS) decline("too many inputs");
        node->inputs[node->count++] = node_named(word);
    }
}

int main(int argc, char **argv) {
    FILE *file = argc == 2 ? fopen(argv[1], "r") : NULL;
    if (!file) return fputs("usage: solver TREE.dft\n", stderr), 2;
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, file) > 0;) read_statement(line);

    double total = 0;
    for (unsigned state = 0; state < 1u << event_count; state++) {
        double chance = fails(&nodes[0], state);
        for (int i = 0; i < event_count; i++)
            chance *= state >> i & 1 ? probabilities[i] : 1 - probabilities[i];
        total += chance;
    }
    printf("%.17g\n", total);
    return 0;
}
