namespace Sep2.Csip;

/// <summary>A list that always has one item, which stands for the same thing as the list.</summary>
internal sealed class OneItem<T>(string itemName, Func<Resource> show) : IItems<T, T>
{
    public ValueTask<Slice<T>> ListAsync(Place<T> list, Page page) => new(page.Of([list.Subject]));

    public ValueTask<T?> FindAsync(Place<T> list, ReadOnlyMemory<char> name) =>
        new(name.Span.SequenceEqual(itemName) ? list.Subject : default);

    public string NameOf(T item) => itemName;

    public ValueTask<Resource> ShowAsync(Place<T> at) => new(show());
}
