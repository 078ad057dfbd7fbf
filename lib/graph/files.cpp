#include "graph/files.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "graph/huge_pages.hpp"
#include "primitives/atomic_file.hpp"

namespace graph {
namespace {

struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, Close>;

[[noreturn]] void fail(const std::filesystem::path& path, const char* action, int error) {
    throw InputError(path.string() + ": cannot " + action + ": " +
                     std::generic_category().message(error));
}

[[noreturn]] void too_large(const std::filesystem::path& path) {
    throw InputError(path.string() + ": larger than the limit of 1 GiB");
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
    const File owned(path == "-" ? nullptr : std::fopen(path.c_str(), "rbe"));
    std::FILE* file = path == "-" ? stdin : owned.get();
    if (file == nullptr) {
        fail(path, "read", errno);
    }
    std::string content;
    std::error_code no_size;
    if (const auto size = std::filesystem::file_size(path, no_size); !no_size) {
        if (size > file_size_limit) {
            too_large(path);
        }
        reserve_huge(content, size);
    }
    std::array<char, 65536> block{};
    while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) {
        if (content.size() + count > file_size_limit) {
            too_large(path);
        }
        content.append(block.data(), count);
    }
    if (std::ferror(file) != 0) {
        fail(path, "read", errno);
    }
    return content;
}

void write_file(const std::filesystem::path& path, std::string_view content) {
    std::error_code error;
    if (path.has_parent_path()) {
        std::filesystem::create_directories(path.parent_path(), error);
        if (error) {
            fail(path.parent_path(), "make the folder", error.value());
        }
    }
    if (!primitives::replace_file(path.string(), content)) {
        fail(path, "write", errno);
    }
}

}  // namespace graph
