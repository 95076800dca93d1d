// Preloaded by on-loopback. Open MPI's launcher listens on every interface whatever its settings say;
// this turns a wildcard address into the loopback one.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/socket.h>

int bind(int socket, __CONST_SOCKADDR_ARG argument, socklen_t length) {
  int (*next)(int, const void*, socklen_t) = dlsym(RTLD_NEXT, "bind");
  const struct sockaddr* address = argument.__sockaddr__;
  if (address != NULL && length >= sizeof(struct sockaddr_in) && address->sa_family == AF_INET) {
    struct sockaddr_in local;
    memcpy(&local, address, sizeof local);
    if (local.sin_addr.s_addr == htonl(INADDR_ANY)) local.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    return next(socket, &local, sizeof local);
  }
  if (address != NULL && length >= sizeof(struct sockaddr_in6) && address->sa_family == AF_INET6) {
    struct sockaddr_in6 local;
    memcpy(&local, address, sizeof local);
    if (IN6_IS_ADDR_UNSPECIFIED(&local.sin6_addr)) local.sin6_addr = in6addr_loopback;
    return next(socket, &local, sizeof local);
  }
  return next(socket, address, length);
}
