using System.Buffers.Text;
using System.Text;
using System.Text.Json.Serialization;

namespace Sep2.Admin;

internal sealed record Listing<T>(
    IReadOnlyList<T> Items,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next
);

/// <summary>The parameters of every list. A cursor holds the position of the last item, so pages stay right while the list changes.</summary>
internal record Paging
{
    public const int MaxLimit = 1000;
    public const int DefaultLimit = 100;

    public int? Limit { get; init; }

    public string? Cursor { get; init; }

    public static string? CursorOf(string? position) =>
        position is null ? null : Base64Url.EncodeToString(Encoding.UTF8.GetBytes(position));

    public int Size() =>
        Limit is null or (>= 1 and <= MaxLimit)
            ? Limit ?? DefaultLimit
            : throw FleetException.Invalid("limit", $"limit is from 1 to {MaxLimit}.");

    public string? Position()
    {
        if (Cursor is null)
        {
            return null;
        }

        return Base64Url.IsValid(Cursor) ? Encoding.UTF8.GetString(Base64Url.DecodeFromChars(Cursor)) : throw Foreign();
    }

    /// <summary>For lists that are in order of time.</summary>
    public DateTimeOffset? Time()
    {
        if (Position() is not { } position)
        {
            return null;
        }

        var isTime = long.TryParse(position, out var ticks) && ticks >= 0 && ticks <= DateTimeOffset.MaxValue.UtcTicks;
        return isTime ? new(ticks, TimeSpan.Zero) : throw Foreign();
    }

    /// <summary>For lists whose positions are keys.</summary>
    public Key? LastKey()
    {
        if (Position() is not { } position)
        {
            return null;
        }

        return Key.TryParse(position, out var key) ? key : throw Foreign();
    }

    /// <param name="rest">The items after <see cref="Position"/>.</param>
    public Listing<TView> Take<T, TView>(IEnumerable<T> rest, Func<T, object> positionOf, Func<T, TView> show)
    {
        var (size, items) = (Size(), rest.Take(Size() + 1).ToList());
        return new(
            [.. items.Take(size).Select(show)],
            items.Count > size ? CursorOf(positionOf(items[size - 1]).ToString()) : null
        );
    }

    /// <summary>For lists that are in order of id.</summary>
    public Listing<TView> ById<T, TView>(IEnumerable<T> all, Func<T, object> idOf, Func<T, TView> show)
    {
        var position = Position();
        return Take(all.SkipWhile(item => string.CompareOrdinal(idOf(item).ToString(), position) <= 0), idOf, show);
    }

    /// <summary>For lists that are short or only grow.</summary>
    public Listing<TView> ByIndex<T, TView>(IEnumerable<T> all, Func<T, TView> show) =>
        Take(all.Index().Skip(NextIndex()), item => item.Index, item => show(item.Item));

    /// <summary>For lists whose positions are indexes.</summary>
    public int NextIndex()
    {
        if (Position() is not { } position)
        {
            return 0;
        }

        return int.TryParse(position, out var last) && last is >= 0 and < int.MaxValue ? last + 1 : throw Foreign();
    }

    public static FleetException Foreign() =>
        FleetException.Invalid("cursor", "The cursor is not one that this list gave as 'next'.");
}
