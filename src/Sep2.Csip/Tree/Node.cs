namespace Sep2.Csip;

[Flags]
internal enum Methods
{
    None = 0,
    Get = 1,
    Put = 2,
    Post = 4,
    Delete = 8,
}

/// <summary>The declaration of one kind of resource.</summary>
internal abstract class Node(Type type)
{
    /// <summary>Thirty times the largest report that we have seen.</summary>
    public const int DefaultMaxBodyBytes = 64 * 1024;

    public Type Type => type;

    public Methods Methods { get; protected set; } = Methods.Get;

    public int MaxBodyBytes { get; protected set; } = DefaultMaxBodyBytes;

    /// <summary>The resource's <c>subscribable</c> attribute: 0 for no, 1 for yes, 3 if a condition is possible too.</summary>
    public byte Subscribable { get; protected set; }

    /// <summary>What reading it shows of a device that is being commissioned.</summary>
    public Milestones Milestone { get; protected set; }

    /// <summary>A write is answered with the resource's own URI as its Location.</summary>
    public bool AnswersWithLocation { get; protected set; }

    public bool IsList => type.Name.EndsWith("List", StringComparison.Ordinal);

    public string Allow =>
        string.Join(
            ", ",
            Enum.GetValues<Methods>()
                .Where(Allows)
                .Select(method => method == Methods.Get ? "GET, HEAD" : $"{method}".ToUpperInvariant())
        );

    /// <summary>What lies directly below it, by segment. <c>*</c> stands for a list's item.</summary>
    public abstract IEnumerable<(string Segment, Node Node)> Children { get; }

    public bool Allows(Methods method) => (Methods & method) != 0;
}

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
    private Func<Place<T>, uint>? _pollSeconds;
    private Func<Place<T>, string>? _version;
    private Func<Place<T>, Page, ValueTask<object?>>? _encoded;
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
            _links.Add(
                (member, async at =>
                    placeOf(at) is { } place
                        ? member.NewLink(place.Href, target.Count is { } count ? await count(place) : null)
                        : null
                )
            );
        }

        return this;
    }

    /// <summary>Otherwise the resource is neither linked nor found.</summary>
    public Node<T> When(Func<Place<T>, bool> exists)
    {
        _exists = exists;
        return this;
    }

    /// <summary>Otherwise its parent has no link to it, but a client that knows its URI still finds it.</summary>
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

    /// <param name="version">See <see cref="Place.Version"/>.</param>
    public Node<T> Subscribed(Func<Place<T>, string>? version = null, bool conditional = false)
    {
        (Subscribable, _version) = (conditional ? (byte)3 : (byte)1, version);
        return this;
    }

    /// <summary>Serves GETs from bytes that many devices share.</summary>
    public Node<T> Encoded(Func<Place<T>, Page, ValueTask<object?>> encoded)
    {
        _encoded = encoded;
        return this;
    }

    public Node<T> Takes<TBody>(
        Methods method,
        Func<Place<T>, TBody, Body, Task<Outcome>> write,
        int maxBytes = DefaultMaxBodyBytes
    )
    {
        (Methods, MaxBodyBytes) = (Methods | method, Math.Max(MaxBodyBytes, maxBytes));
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

    public ValueTask<object?> ReadAsync(Place<T> at, Page page) => (_encoded ?? BuildAsync)(at, page);

    public async ValueTask<object?> BuildAsync(Place<T> at, Page page)
    {
        var built = await build(at, page);
        if (((built as InEdition)?.Resource ?? built) is Resource resource)
        {
            resource.Href ??= at.Href;
            _subscribable?.Set(resource, Subscribable == 0 ? null : Subscribable);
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
        var taken = _writes.FindAll(write => (write.Method & method) != 0);
        return taken.Find(write => write.Takes?.IsInstanceOfType(body?.Document.Value) != false).Write?.Invoke(at, body)
            ?? throw Refused.Format(
                $"This resource takes {string.Join(" or ", taken.Select(write => write.Takes?.Name))}, not {body?.Document.Value.GetType().Name}."
            );
    }

    public string? VersionOf(Place<T> at) => _version is null ? null : $"{_version(at)}/{_pollSeconds?.Invoke(at)}";

    private Place<T>? Below(Place<T> parent, Func<T, string> segmentOf)
    {
        var place = new Place<T>(this, parent, segmentOf, parent.Subject);
        return _exists?.Invoke(place) == false ? null : place;
    }
}
