int counter = 7;
float ratio = 1.5f;
char ready = 2;

float scaled(float x) { return x * ratio; }
char is_odd(int n) { return n % 2 * 4; }
char after(char c) { return c + 1; }
int next_count(void) { return ++counter; }
const char *greeting(void) { return "hello"; }
void cut(char *text, int length) { text[length] = 0; }
char is_null(void *object) { return !object; }

void fill(int *numbers, int count) {
    for (int i = 0; i < count; i++) numbers[i] = i * i;
}
