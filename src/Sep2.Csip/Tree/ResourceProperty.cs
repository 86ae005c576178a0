using System.Reflection;

namespace Sep2.Csip;

/// <summary>A property of a wire class that the tree fills in by its name.</summary>
internal sealed class ResourceProperty(PropertyInfo property)
{
    public string Name => property.Name;

    public Type Type { get; } = Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType;

    public static ResourceProperty? Find(Type type, string name) =>
        type.GetProperty(name, BindingFlags.Public | BindingFlags.Instance | BindingFlags.IgnoreCase) is { } property
            ? new(property)
            : null;

    public static ResourceProperty Of(Type type, string name) =>
        Find(type, name) ?? throw new ArgumentException($"{type.Name} has no {name}.", nameof(name));

    public object? Get(object owner) => property.GetValue(owner);

    public void Set(object owner, object? value) => property.SetValue(owner, value);

    public Link NewLink(string href, int? all)
    {
        var link = (Link)Activator.CreateInstance(Type)!;
        link.Href = href;

        // Before 2018 the count has 16 bits, and no client walks a longer list by it.
        (link as ListLink)?.All = (uint?)all is { } count ? Math.Min(count, ushort.MaxValue) : null;
        return link;
    }
}
