// Small programs for the recorder's tests, chosen by the first argument.

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PAGE = 4096, PAGES = 4096, LINE_WORDS = 8, NODES = 1 << 17 };

static _Alignas(PAGE) unsigned char region[PAGES][PAGE];

static int compare(const void *first, const void *second) { return *(const int *)first - *(const int *)second; }

// mixed has loads, stores, modifies, atomics, floating point and the C library's own tricks.
static long mixed(long count) {
	static atomic_long shared;
	int numbers[200];
	double sum = 0;
	for (int i = 0; i < 200; i++) {
		numbers[i] = i * 7919 % 211;
	}
	qsort(numbers, 200, sizeof *numbers, compare);
	for (long i = 0; i < count; i++) {
		region[i % 7][i] += (unsigned char)numbers[i % 200];
		sum += (double)atomic_fetch_add(&shared, numbers[i % 200]) / 3;
		memmove(region[8] + i, region[i % 7], (size_t)i);
	}
	return (long)sum + (long)strlen((char *)region[8]);
}

static long unused_loads(long count) {
	for (long i = 0; i < count; i++) {
		(void)*(volatile char *)region[i];
	}
	return 0;
}

static void *write_pages(void *first) {
	for (long i = 0; i < PAGES / 4; i++) {
		((volatile char *)first)[i * PAGE] = 1;
	}
	return NULL;
}

// threads has each of some threads write a quarter of the region.
static long threads(long count) {
	pthread_t all[4];
	for (long i = 0; i < count; i++) {
		pthread_create(&all[i], NULL, write_pages, region[i * PAGES / 4]);
	}
	for (long i = 0; i < count; i++) {
		pthread_join(all[i], NULL);
	}
	return 0;
}

// forks has each of some children write a quarter of the region, and returns how many succeeded.
static long forks(long count) {
	long succeeded = 0;
	for (long i = 0; i < count; i++) {
		int status = 0;
		if (fork() == 0) {
			write_pages(region);
			_exit(7);
		}
		wait(&status);
		succeeded += WEXITSTATUS(status) == 7;
	}
	return succeeded;
}

// A ring of lines in random order. Each has its successor's number, and so has the list.
static long *ring, *list;

static void make_ring(void) {
	unsigned long random = 1;
	ring = (long *)region;
	list = ring + ((long)NODES * LINE_WORDS);
	for (long i = 0; i < NODES; i++) {
		random = (random * 6364136223846793005UL) + 1442695040888963407UL;
		const long other = (long)((random >> 33) % (unsigned long)(i + 1));
		list[i] = list[other];
		list[other] = i;
	}
	for (long i = 0; i < NODES; i++) {
		ring[list[i] * LINE_WORDS] = list[(i + 1) % NODES];
	}
}

static long chase(long count) {
	make_ring();
	long node = list[0];
	for (long i = 0; i < count; i++) {
		node = ring[node * LINE_WORDS];
	}
	return node;
}

// These keep their variables in memory, side by side, so only a tag that follows each store exactly tells a chase from a gather.
static volatile struct {
	int node, other;
} cursor;

static long chase_beside(long count) {
	make_ring();
	for (long i = 0; i < count; i++) {
		cursor.node = (int)ring[(long)cursor.node * LINE_WORDS];
		cursor.other = (int)i;
	}
	return cursor.node;
}

static long gather_beside(long count) {
	make_ring();
	for (long i = 0; i < count; i++) {
		cursor.node = (int)(i * 7919 % NODES);
		cursor.other = (int)ring[(long)cursor.node * LINE_WORDS];
		cursor.other = (int)ring[(long)(cursor.node ^ (NODES / 2)) * LINE_WORDS];
	}
	return cursor.other;
}

#ifdef __x86_64__
// chase_by_adding finds each node by adding to a variable in memory.
static long chase_by_adding(long count) {
	static long node;
	make_ring();
	for (long i = 0; i < count; i++) {
		const long from = *(volatile long *)&node;
		__asm__ volatile("add %1, %0" : "+m"(node) : "r"(ring[from * LINE_WORDS] - from));
	}
	return node;
}
#endif

// gather loads the same lines as chase, in the same order.
static long gather(long count) {
	make_ring();
	long sum = 0;
	for (long i = 0; i < count; i++) {
		sum += ring[list[i % NODES] * LINE_WORDS];
	}
	return sum;
}

static long spin(long count) {
	puts("started");
	(void)fflush(stdout);
	for (;;) {
		__asm__ volatile("");
	}
	return count;
}

#ifdef __x86_64__
// repeats clears 64 KiB with one instruction, some times.
static long repeats(long count) {
	for (long i = 0; i < count; i++) {
		void *to = region;
		unsigned long bytes = 1 << 16;
		__asm__ volatile("rep stosb" : "+D"(to), "+c"(bytes) : "a"(0) : "memory");
	}
	return 0;
}

// persists flushes some lines, and makes twice as many non-temporal stores.
static long persists(long count) {
	for (long i = 0; i < count; i++) {
		__asm__ volatile("movnti %1, (%0); movntdq %%xmm0, 16(%0); clflush (%0); sfence" : : "r"(region[i]), "r"(i) : "memory");
	}
	return 0;
}
#endif

int main(int count, char **words) {
	static const struct {
		const char *name;
		long (*run)(long);
	} programs[] = {
		{"mixed", mixed}, {"unused-loads", unused_loads}, {"threads", threads}, {"forks", forks},
		{"chase", chase}, {"gather", gather}, {"chase-beside", chase_beside}, {"gather-beside", gather_beside}, {"spin", spin},
#ifdef __x86_64__
		{"repeats", repeats}, {"persists", persists}, {"chase-by-adding", chase_by_adding},
#endif
	};
	for (size_t i = 0; count == 3 && i < sizeof programs / sizeof *programs; i++) {
		if (strcmp(words[1], programs[i].name) == 0) {
			printf("%ld\n", programs[i].run(strtol(words[2], NULL, 10)));
			return 0;
		}
	}
	return 2;
}
