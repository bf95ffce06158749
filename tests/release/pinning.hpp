#pragma once

#include <hodo/error.hpp>

#include <array>
#include <cstddef>
#include <initializer_list>
#include <type_traits>
#include <utility>

// Ways to state what the public headers of a release offered.
namespace hodo {

template <class Enum>
constexpr bool counts_from_zero(std::initializer_list<Enum> values) {
    int expected = 0;
    for (const Enum value : values)
        if (static_cast<int>(value) != expected++) return false;
    return true;
}

template <class... Types>
struct Fields {
    /// Whether these are the struct's first fields, in this order: braces without names rely on that.
    template <class Struct>
    static bool lead(Types Struct::*... members) {
        return lie_in_a_row<Struct>(true, members...);
    }

    /// Whether they follow each other, with no field between them.
    template <class Struct>
    static bool adjoin(Types Struct::*... members) {
        return lie_in_a_row<Struct>(false, members...);
    }

private:
    template <class Struct>
    static bool lie_in_a_row(bool is_anchored, Types Struct::*... members) {
        alignas(Struct) std::array<std::byte, sizeof(Struct)> room{};
        const auto* object = reinterpret_cast<const Struct*>(room.data());
        std::size_t end = 0;
        const auto comes_next = [&]<class Type>(Type Struct::*member) {
            const std::size_t due = (end + alignof(Type) - 1) / alignof(Type) * alignof(Type);
            const std::size_t start = reinterpret_cast<const std::byte*>(&(object->*member)) - room.data();
            end = start + sizeof(Type);
            return !std::exchange(is_anchored, true) || start == due;
        };
        return (comes_next(members) && ...);
    }
};

/// Stands for an argument. It is never called.
template <class Type>
Type& an() {
    throw Error("a stand-in for an argument was evaluated");
}

#define OFFERS(expression, ...) static_assert(std::is_same_v<decltype(expression), __VA_ARGS__>)

}  // namespace hodo
