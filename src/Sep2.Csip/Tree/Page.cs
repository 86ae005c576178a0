using System.Globalization;

namespace Sep2.Csip;

/// <summary>The part of a list that a client asks for with <c>s</c>, <c>l</c> and <c>a</c>.</summary>
/// <param name="After">In Unix seconds. Lists that are not ordered by time ignore it.</param>
internal readonly record struct Page(int Start, int Limit, long? After = null)
{
    public const int MaxLimit = 1000;

    /// <summary>Asks only how many there are.</summary>
    public static Page None => default;

    /// <summary>The first of a repeated parameter counts, and unknown ones are ignored.</summary>
    public static Page Parse(string? query)
    {
        long? start = null,
            limit = null,
            after = null;
        var text = query.AsSpan().TrimStart('?');
        foreach (var range in text.Split('&'))
        {
            switch (text[range])
            {
                case ['s', '=', _, ..] pair:
                    start ??= Number(pair, 0);
                    break;
                case ['l', '=', _, ..] pair:
                    limit ??= Number(pair, 0);
                    break;
                case ['a', '=', _, ..] pair:
                    after ??= Number(pair, long.MinValue);
                    break;
            }
        }

        return new((int)Math.Min(start ?? 0, int.MaxValue), (int)Math.Min(limit ?? 1, MaxLimit), after);
    }

    /// <summary>Before 2018, a list counts its results in a byte.</summary>
    public Page Within(Edition edition) =>
        edition.IsBefore2018() ? this with { Limit = Math.Min(Limit, byte.MaxValue) } : this;

    /// <param name="timeOf">The key by which the list is ordered, if that is a time.</param>
    public Slice<T> Of<T>(IReadOnlyList<T> list, Func<T, long>? timeOf = null)
    {
        if (timeOf is not null && After is { } after)
        {
            return new(list.Count, [.. list.Where(item => timeOf(item) > after).Skip(Start).Take(Limit)]);
        }

        var count = Math.Clamp(list.Count - Start, 0, Limit);
        return new(list.Count, count == 0 ? [] : [.. Enumerable.Range(Start, count).Select(index => list[index])]);
    }

    private static long Number(ReadOnlySpan<char> pair, long min) =>
        long.TryParse(pair[2..], NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number)
        && number >= min
            ? number
            : throw Refused.Value(
                $"The query parameter '{pair[0]}' must be a whole number{(min == 0 ? " from 0" : "")}."
            );
}

/// <param name="All">The length of the whole list.</param>
internal readonly record struct Slice<T>(int All, IReadOnlyList<T> Items)
{
    public Slice<TOther> Select<TOther>(Func<T, TOther> convert) => new(All, [.. Items.Select(convert)]);
}
