using System.Collections;

namespace Sep2.Csip;

/// <summary>The items of a list, and how each is found, named and shown.</summary>
/// <typeparam name="TParent">What the list belongs to.</typeparam>
internal interface IItems<TParent, TItem>
{
    ValueTask<Slice<TItem>> ListAsync(Place<TParent> list, Page page);

    /// <summary>Access is decided here, for the item and everything below it.</summary>
    /// <exception cref="Refused">The item is somebody else's.</exception>
    ValueTask<TItem?> FindAsync(Place<TParent> list, ReadOnlyMemory<char> name);

    string NameOf(TItem item);

    ValueTask<Resource> ShowAsync(Place<TItem> at);

    /// <summary>The device that the item belongs to, where that is not the list's.</summary>
    DeviceEntry? DeviceOf(TItem item) => null;
}

/// <summary>A list and its items.</summary>
internal sealed record Listing<TParent, TItem>(Node<TParent> List, Node<TItem> Item);

/// <summary>The words in which the resource tree is declared.</summary>
internal static class Declarations
{
    public static Node<T> Single<T, TResource>(this Node<T> parent, string segment, Func<Place<T>, TResource?> show)
        where TResource : Resource => parent.Add(segment, new(typeof(TResource), (at, _) => new(show(at))));

    public static Node<T> Single<T>(
        this Node<T> parent,
        string segment,
        Type type,
        Func<Place<T>, ValueTask<object?>> show
    ) => parent.Add(segment, new(type, (at, _) => show(at)));

    /// <param name="type">Such as <c>EndDevice</c>, for an <c>EndDeviceList</c>.</param>
    public static Listing<T, TItem> List<T, TItem>(
        this Node<T> parent,
        string segment,
        Type type,
        IItems<T, TItem> items
    )
        where TItem : class
    {
        var item = new Node<TItem>(type, async (at, _) => await items.ShowAsync(at));
        Func<TItem, string> nameOf = items.NameOf;
        var list = parent.Add(segment, ListOf<T, TItem>(item, items.ListAsync, PlaceOf, FindAsync));
        return new(list, item);

        Place<TItem> PlaceOf(Place<T> at, TItem found) =>
            new(item, at, nameOf, found) { Device = items.DeviceOf(found) ?? at.Device };

        async ValueTask<Place?> FindAsync(Place<T> at, ReadOnlyMemory<char> name) =>
            await items.FindAsync(at, name) is { } found ? PlaceOf(at, found) : null;
    }

    /// <summary>A list of items whose home is another list.</summary>
    public static Node<T> View<T, TItem>(
        this Node<T> parent,
        string segment,
        Node<TItem> item,
        Func<Place<T>, Page, Slice<TItem>> list,
        Func<Place<T>, TItem, string> hrefOf,
        string? link = null
    ) =>
        parent.Add(
            segment,
            ListOf<T, TItem>(
                item,
                (at, page) => new(list(at, page)),
                (at, found) => new(item, at.Call, hrefOf(at, found), found) { Device = at.Device },
                null
            ),
            link
        );

    private static Node<T> ListOf<T, TItem>(
        Node<TItem> item,
        Func<Place<T>, Page, ValueTask<Slice<TItem>>> list,
        Func<Place<T>, TItem, Place<TItem>> placeOf,
        Func<Place<T>, ReadOnlyMemory<char>, ValueTask<Place?>>? find
    )
    {
        // File is the one element whose class has another name, which keeps it apart from System.IO.File.
        var name = item.Type == typeof(SepFile) ? "File" : item.Type.Name;
        var type = item.Type.Assembly.GetType($"{item.Type.Namespace}.{name}List", throwOnError: true)!;
        var entries = ResourceProperty.Of(type, name);
        var all = ResourceProperty.Of(type, nameof(ResourceList.All));
        var results = ResourceProperty.Of(type, nameof(ResourceList.Results));
        return new(type, BuildAsync)
        {
            Count = async at => (await list(at, Page.None)).All,
            Item = find is null ? null : (item, find),
        };

        async ValueTask<object?> BuildAsync(Place<T> at, Page page)
        {
            var slice = await list(at, page);
            var resource = Activator.CreateInstance(type)!;
            foreach (var found in slice.Items)
            {
                ((IList)entries.Get(resource)!).Add(await placeOf(at, found).BuildAsync(Page.None));
            }

            all.Set(
                resource,
                (uint)(at.Call.Edition.IsBefore2018() ? Math.Min(slice.All, ushort.MaxValue) : slice.All)
            );
            results.Set(resource, (uint)slice.Items.Count);
            return resource;
        }
    }
}
