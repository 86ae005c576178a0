using Microsoft.AspNetCore.Http;

namespace Sep2.Csip;

/// <summary>A resource that a path has led to, for a caller who may have it.</summary>
internal abstract class Place(Call call)
{
    public Call Call => call;

    public abstract string Href { get; }

    public abstract Node Node { get; }

    /// <summary>The device that it belongs to, or null above the devices.</summary>
    public DeviceEntry? Device { get; init; }

    public abstract ValueTask<Place?> ChildAsync(ReadOnlyMemory<char> segment);

    /// <summary>The answer to a GET: the resource, an <see cref="EncodedList"/> or an <see cref="InEdition"/>. Null if there is none yet.</summary>
    public abstract ValueTask<object?> ReadAsync(Page page, IMessageCodec codec);

    /// <summary>The resource as an object, never in encoded form.</summary>
    public abstract ValueTask<object?> BuildAsync(Page page);

    public abstract Task<Outcome> WriteAsync(Methods method, Body? body);

    /// <summary>Text that changes whenever subscribers must hear of the resource, or null if its content says that.</summary>
    public abstract string? Version();
}

/// <typeparam name="T">What the path stands for, such as a device or one of its programs.</typeparam>
internal sealed class Place<T>(Node<T> node, Call call, string? href, T subject) : Place(call)
{
    private readonly Place? _parent;
    private readonly Func<T, string>? _segmentOf;
    private string? _href = href;

    /// <summary>A place below another. A poll passes several places whose URIs nobody reads, so this one's is spelled only on demand.</summary>
    public Place(Node<T> node, Place parent, Func<T, string> segmentOf, T subject)
        : this(node, parent.Call, null, subject)
    {
        _parent = parent;
        _segmentOf = segmentOf;
        Device = parent.Device;
    }

    public override string Href => _href ??= $"{_parent!.Href}/{_segmentOf!(subject)}";

    public T Subject => subject;

    public override Node Node => node;

    public override ValueTask<Place?> ChildAsync(ReadOnlyMemory<char> segment) => node.ChildAsync(this, segment);

    public override ValueTask<object?> ReadAsync(Page page, IMessageCodec codec) =>
        node.ReadAsync(this, page.Within(Call.Edition), codec);

    public override ValueTask<object?> BuildAsync(Page page) => node.BuildAsync(this, page.Within(Call.Edition));

    public override Task<Outcome> WriteAsync(Methods method, Body? body) => node.WriteAsync(this, method, body);

    public override string? Version() => node.VersionOf(this);
}

/// <summary>How a write ended.</summary>
internal readonly record struct Outcome(int Status, string? Location)
{
    public static Outcome Done => new(StatusCodes.Status204NoContent, null);

    public static Outcome Created(string location) => new(StatusCodes.Status201Created, location);

    public static Outcome Replaced(string location) => new(StatusCodes.Status204NoContent, location);
}
