using Microsoft.AspNetCore.Http;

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

/// <summary>The values of a resource's <c>subscribable</c> attribute.</summary>
internal enum Subscribable : byte
{
    No = 0,
    Yes = 1,
    AlsoWithCondition = 3,
}

/// <summary>The declaration of one kind of resource.</summary>
internal abstract class Node(Type type)
{
    /// <summary>Thirty times the largest report that we have seen.</summary>
    public const int DefaultMaxBodyBytes = 64 * 1024;

    /// <summary>The most that any resource takes. A week of five-minute readings for a dozen quantities fits.</summary>
    public const int LargestBodyBytes = 4 << 20;

    public Type Type => type;

    public Methods Methods { get; protected set; } = Methods.Get;

    public int MaxBodyBytes { get; protected set; } = DefaultMaxBodyBytes;

    public Subscribable Subscribable { get; protected set; }

    /// <summary>The resource never returns to an earlier state, so a notification that goes unconfirmed needs no mark in the store.</summary>
    public bool NeverRepeats { get; protected set; }

    /// <summary>Clears what subscribers need not hear of, before the resource is compared with what they last confirmed.</summary>
    public Action<object>? PrepareForComparison { get; protected set; }

    /// <summary>What reading it shows of a device that is being commissioned.</summary>
    public Milestones Milestone { get; protected set; }

    /// <summary>A write is answered with the resource's own URI as its Location.</summary>
    public bool AnswersWithLocation { get; protected set; }

    /// <summary>Answers a GET of something that is no 2030.5 resource, such as the content of a file.</summary>
    public Func<Place, HttpContext, Task>? StreamAsync { get; protected set; }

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

    /// <summary>The documents that a client may put or post here, with all that derive from them.</summary>
    public abstract IEnumerable<Type> BodyTypes { get; }

    public bool Allows(Methods method) => (Methods & method) != 0;

    /// <summary>A resource that is declared already, by its path from here, such as <c>edev/*</c>.</summary>
    public Node<TSubject> Descendant<TSubject>(string path)
    {
        var found = this;
        foreach (var segment in path.Split('/'))
        {
            found = found.Children.FirstOrDefault(child => child.Segment == segment).Node
                ?? throw new InvalidOperationException(
                    $"Nothing is declared at {path} yet. Check the order of the function sets."
                );
        }

        return (Node<TSubject>)found;
    }
}
