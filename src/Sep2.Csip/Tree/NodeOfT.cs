using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>Derives a resource's route, links, methods and attributes from what is declared on it and below it.</summary>
internal sealed class Node<T>(Type type, Func<Place<T>, Page, ValueTask<object?>> build) : Node(type)
{
    private readonly Dictionary<string, (Node<T> Node, Func<T, string> Segment)> _children = [];
    private readonly List<(ResourceProperty Link, Func<Place<T>, ValueTask<Link?>> Make)> _links = [];
    private readonly List<(Methods Method, Type? Takes, Func<Place<T>, Body?, Task<Outcome>> Write)> _writes = [];
    private readonly ResourceProperty? _subscribable = ResourceProperty.Find(
        type,
        nameof(SubscribableResource.Subscribable)
    );
    private readonly ResourceProperty? _pollRate = ResourceProperty.Find(type, nameof(Time.PollRate));
    private readonly List<Func<Place<T>, string>> _versionParts = [];
    private Func<Place<T>, uint>? _pollSeconds;
    private Func<Place<T>, Page, IMessageCodec, ValueTask<object?>>? _encoded;
    private Func<Place<T>, bool>? _exists;
    private Func<Place<T>, bool>? _isLinked;

    /// <summary>Set for a list.</summary>
    public Func<Place<T>, ValueTask<int>>? Count { get; init; }

    /// <summary>Set for a list that is the home of its items.</summary>
    public (Node Node, Func<Place<T>, ReadOnlyMemory<char>, ValueTask<Place?>> Find)? Item { get; init; }

    public override IEnumerable<(string Segment, Node Node)> Children =>
        [
            .. _children.Select(child => (child.Key, (Node)child.Value.Node)),
            .. Item is var (item, _) ? [("*", item)] : Array.Empty<(string, Node)>(),
        ];

    public override IEnumerable<Type> BodyTypes => _writes.Select(write => write.Takes).OfType<Type>();

    /// <summary>Adds a child. It is linked from here if this resource has a link that is named after its type.</summary>
    public Node<T> Add(string segment, Node<T> child, string? link = null)
    {
        Func<T, string> segmentOf = _ => segment;
        _children.Add(segment, (child, segmentOf));
        Link(child, at => child._isLinked?.Invoke(at) == false ? null : child.Below(at, segmentOf), link);
        return child;
    }

    /// <summary>Links to a resource whose home is elsewhere.</summary>
    public Node<T> Link<TOther>(Node<TOther> target, Func<Place<T>, Place<TOther>?> placeOf, string? link = null)
    {
        if (ResourceProperty.Find(Type, link ?? $"{target.Type.Name}Link") is { } member)
        {
            _links.Add((member, at => MakeAsync(member, at)));
        }

        return this;

        async ValueTask<Link?> MakeAsync(ResourceProperty property, Place<T> at)
        {
            if (placeOf(at) is not { } place)
            {
                return null;
            }

            return property.NewLink(place.Href, target.Count is { } count ? await count(place) : null);
        }
    }

    /// <summary>The resource exists only under a condition. Without that it is neither linked nor found.</summary>
    public Node<T> When(Func<Place<T>, bool> exists)
    {
        _exists = exists;
        return this;
    }

    /// <summary>The parent links to the resource only under a condition. A client that knows the URI always finds it.</summary>
    public Node<T> LinkedWhen(Func<Place<T>, bool> isLinked)
    {
        _isLinked = isLinked;
        return this;
    }

    public Node<T> WithLocation()
    {
        AnswersWithLocation = true;
        return this;
    }

    public Node<T> Marks(Milestones milestone)
    {
        Milestone = milestone;
        return this;
    }

    public Node<T> Polled(Func<Place<T>, uint> seconds)
    {
        _pollSeconds = seconds;
        return this;
    }

    /// <param name="version">See <see cref="Place.Version"/>. Each call adds a part, so another function set can add its own.</param>
    public Node<T> Subscribed(Func<Place<T>, string>? version = null, bool conditional = false)
    {
        Subscribable = conditional ? Subscribable.AlsoWithCondition : Subscribable.Yes;
        if (version is not null)
        {
            _versionParts.Add(version);
        }

        return this;
    }

    /// <inheritdoc cref="Node.NeverRepeats"/>
    public Node<T> NeverRepeating()
    {
        NeverRepeats = true;
        return this;
    }

    /// <inheritdoc cref="Node.PrepareForComparison"/>
    public Node<T> ComparedAfter<TResource>(Action<TResource> prepare)
    {
        PrepareForComparison = resource => prepare((TResource)resource);
        return this;
    }

    /// <summary>Serves GETs from bytes that many devices share.</summary>
    public Node<T> Encoded(Func<Place<T>, Page, IMessageCodec, ValueTask<object?>> encoded)
    {
        _encoded = encoded;
        return this;
    }

    /// <inheritdoc cref="Node.StreamAsync"/>
    public Node<T> Streamed(Func<Place<T>, HttpContext, Task> answer)
    {
        StreamAsync = (at, http) => answer((Place<T>)at, http);
        return this;
    }

    public Node<T> Takes<TBody>(
        Methods method,
        Func<Place<T>, TBody, Body, Task<Outcome>> write,
        int maxBytes = DefaultMaxBodyBytes
    )
    {
        Methods |= method;
        MaxBodyBytes = Math.Max(MaxBodyBytes, maxBytes);
        _writes.Add((method, typeof(TBody), (at, body) => write(at, (TBody)body!.Document.Value, body)));
        return this;
    }

    public Node<T> Deleted(Func<Place<T>, Task> delete)
    {
        Methods |= Methods.Delete;
        _writes.Add((Methods.Delete, null, DeleteAsync));
        return this;

        async Task<Outcome> DeleteAsync(Place<T> at, Body? body)
        {
            await delete(at);
            return Outcome.Done;
        }
    }

    public ValueTask<Place?> ChildAsync(Place<T> at, ReadOnlyMemory<char> segment) =>
        _children.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(segment.Span, out var child)
            ? new(child.Node.Below(at, child.Segment))
            : Item?.Find(at, segment) ?? default;

    public ValueTask<object?> ReadAsync(Place<T> at, Page page, IMessageCodec codec) =>
        _encoded is null ? BuildAsync(at, page) : _encoded(at, page, codec);

    public async ValueTask<object?> BuildAsync(Place<T> at, Page page)
    {
        var built = await build(at, page);
        if (((built as InEdition)?.Resource ?? built) is Resource resource)
        {
            resource.Href ??= at.Href;
            _subscribable?.Set(resource, Subscribable == Subscribable.No ? null : (byte)Subscribable);
            _pollRate?.Set(resource, _pollSeconds?.Invoke(at));
            foreach (var (link, make) in _links)
            {
                link.Set(resource, await make(at));
            }
        }

        return built;
    }

    public Task<Outcome> WriteAsync(Place<T> at, Methods method, Body? body)
    {
        foreach (var write in _writes)
        {
            if ((write.Method & method) != 0 && write.Takes?.IsInstanceOfType(body?.Document.Value) != false)
            {
                return write.Write(at, body);
            }
        }

        throw WrongBody(method, body);
    }

    public string? VersionOf(Place<T> at)
    {
        // An empty part leaves no trace, so adding a function set without content notifies nobody.
        var parts = _versionParts.Select(part => part(at)).Where(text => text.Length > 0);
        return _versionParts.Count == 0 ? null : $"{string.Join('/', parts)}/{_pollSeconds?.Invoke(at)}";
    }

    private Refused WrongBody(Methods method, Body? body)
    {
        var taken = _writes.Where(write => (write.Method & method) != 0).Select(write => write.Takes?.Name);
        return Refused.Format(
            $"This resource takes {string.Join(" or ", taken)}, not {body?.Document.Value.GetType().Name}."
        );
    }

    private Place<T>? Below(Place<T> parent, Func<T, string> segmentOf)
    {
        var place = new Place<T>(this, parent, segmentOf, parent.Subject);
        return _exists?.Invoke(place) == false ? null : place;
    }
}
