/*
 * Streams, signals, the terminal and the clock: first for Windows, and then for
 * POSIX.
 */
#include "platform.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static volatile sig_atomic_t interrupted;

static void note_interrupt(int number)
{
    interrupted = number;
}

bool platform_interrupted(void)
{
    return interrupted != 0;
}

#ifdef _WIN32

#include <errno.h>
#include <io.h>
#include <windows.h>

static char *to_utf8(const wchar_t *wide)
{
    int size = WideCharToMultiByte(CP_UTF8, 0, wide, -1, NULL, 0, NULL, NULL);
    char *text = size > 0 ? malloc((size_t)size) : NULL;

    if (text)
        WideCharToMultiByte(CP_UTF8, 0, wide, -1, text, size, NULL, NULL);
    return text;
}

bool platform_start(int *argc, char ***argv)
{
    wchar_t **wide = CommandLineToArgvW(GetCommandLineW(), argc);
    bool good;

    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    SetConsoleOutputCP(CP_UTF8);
    *argv = wide ? calloc((size_t)*argc + 1, sizeof **argv) : NULL;
    good = *argv != NULL;
    for (int i = 0; good && i < *argc; i++) {
        (*argv)[i] = to_utf8(wide[i]);
        good = (*argv)[i] != NULL;
    }
    LocalFree(wide);
    return good;
}

static BOOL WINAPI on_console_event(DWORD event)
{
    note_interrupt(SIGINT);
    return event == CTRL_C_EVENT || event == CTRL_BREAK_EVENT;
}

void platform_catch_interrupts(void)
{
    SetConsoleCtrlHandler(on_console_event, TRUE);
}

unsigned platform_columns(FILE *stream)
{
    CONSOLE_SCREEN_BUFFER_INFO info;

    if (!GetConsoleScreenBufferInfo((HANDLE)_get_osfhandle(_fileno(stream)),
                                    &info))
        return 0;
    return (unsigned)(info.srWindow.Right - info.srWindow.Left + 1);
}

bool platform_has_utf8(void)
{
    return GetConsoleOutputCP() == CP_UTF8;
}

uint64_t platform_milliseconds(void)
{
    LARGE_INTEGER ticks;
    LARGE_INTEGER rate;

    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (uint64_t)(ticks.QuadPart / (rate.QuadPart / 1000));
}

void platform_sleep(unsigned milliseconds)
{
    Sleep(milliseconds);
}

static wchar_t *to_wide(const char *text)
{
    int size = MultiByteToWideChar(CP_UTF8, 0, text, -1, NULL, 0);
    wchar_t *wide = size > 0 ? calloc((size_t)size, sizeof *wide) : NULL;

    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, size);
    else
        errno = ENOMEM;
    return wide;
}

bool platform_is_file(const char *name)
{
    wchar_t *wide = to_wide(name);
    struct _stat64 status;
    bool is_file =
        wide && _wstat64(wide, &status) == 0 && S_ISREG(status.st_mode);

    free(wide);
    return is_file;
}

FILE *platform_open(const char *name)
{
    wchar_t *wide = to_wide(name);
    FILE *file = wide ? _wfopen(wide, L"rb") : NULL;

    free(wide);
    return file;
}

/* There are no mounts here, so nothing is ever pending. */
bool platform_is_pending(const char *image)
{
    (void)image;
    return false;
}

#else

#include <langinfo.h>
#include <locale.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

bool platform_start(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    /*
     * If a standard stream is closed, an image could get its descriptor, and
     * our messages would be written into the image. So a stand-in is opened, in
     * the wrong direction so that using the stream still fails.
     */
    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        if (fcntl(fd, F_GETFD) < 0 &&
            open("/dev/null", fd == STDIN_FILENO ? O_WRONLY : O_RDONLY) != fd)
            return false;
    /* These become write errors, after which we can still tidy up. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return true;
}

void platform_catch_interrupts(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    /* No SA_RESTART, so that a wait for input ends too. */
    struct sigaction action = {.sa_handler = note_interrupt};

    sigemptyset(&action.sa_mask);
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        struct sigaction old;

        if (sigaction(numbers[i], NULL, &old) == 0 && old.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    }
}

unsigned platform_columns(FILE *stream)
{
    struct winsize size;

    if (ioctl(fileno(stream), TIOCGWINSZ, &size) < 0)
        return 0;
    return size.ws_col ? size.ws_col : 80U;
}

bool platform_has_utf8(void)
{
    bool utf8 =
        setlocale(LC_CTYPE, "") && strcmp(nl_langinfo(CODESET), "UTF-8") == 0;

    setlocale(LC_CTYPE, "C");
    return utf8;
}

uint64_t platform_milliseconds(void)
{
    struct timespec now = {0};

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void platform_sleep(unsigned milliseconds)
{
    const struct timespec span = {.tv_sec = (time_t)(milliseconds / 1000),
                                  .tv_nsec =
                                      (long)(milliseconds % 1000) * 1000000};

    nanosleep(&span, NULL);
}

bool platform_is_file(const char *name)
{
    struct stat status;

    return stat(name, &status) == 0 && S_ISREG(status.st_mode);
}

FILE *platform_open(const char *name)
{
    return fopen(name, "rb");
}

/*
 * A pending commit is marked by a record lock on one byte, which the system
 * releases if the mount dies.
 */
static struct flock pending_lock(short type)
{
    return (struct flock){
        .l_type = type, .l_whence = SEEK_SET, .l_start = INT32_MAX, .l_len = 1};
}

void platform_mark_pending(FILE *image, bool pending)
{
    struct flock lock = pending_lock(pending ? F_RDLCK : F_UNLCK);

    fcntl(fileno(image), F_SETLK, &lock);
}

bool platform_is_pending(const char *image)
{
    struct flock lock = pending_lock(F_WRLCK);
    struct stat status;
    bool pending;
    int fd;

    /* Merely opening a pipe or a tape can disturb it. */
    if (stat(image, &status) < 0 ||
        !(S_ISREG(status.st_mode) || S_ISBLK(status.st_mode)))
        return false;
    fd = open(image, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return false;
    pending = fcntl(fd, F_GETLK, &lock) == 0 && lock.l_type == F_RDLCK &&
              lock.l_len == 1;
    close(fd);
    return pending;
}

#endif
