using System.Buffers;

namespace Sep2.Fleet;

/// <summary>The name by which users know a <typeparamref name="T"/>. It is safe in a URL path, a log and a file name.</summary>
public readonly record struct Id<T> : IText<Id<T>>
{
    private readonly string _text;

    private Id(string text) => _text = text;

    static Id<T> IText<Id<T>>.Parse(string text) => Id.Parse<T>(text);

    public override string ToString() => _text;

    internal static Id<T> Unchecked(string text) => new(text);
}

public static class Id
{
    public const int MaxLength = 128;

    private static readonly SearchValues<char> Allowed = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._:-"
    );

    public static Id<T> Parse<T>(string text) =>
        TryParse<T>(text)
        ?? throw new FormatException(
            $"An id has 1 to {MaxLength} letters, digits or '._:-', and starts with a letter or digit."
        );

    public static Id<T>? TryParse<T>(string? text) =>
        text is { Length: > 0 and <= MaxLength }
        && char.IsAsciiLetterOrDigit(text[0])
        && !text.AsSpan().ContainsAnyExcept(Allowed)
            ? Id<T>.Unchecked(text)
            : null;

    public static Id<T> From<T>(Key key) => Id<T>.Unchecked(key.ToString());
}
