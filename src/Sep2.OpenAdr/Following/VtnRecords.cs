using System.Collections.Immutable;
using System.Text;

namespace Sep2.OpenAdr;

/// <summary>A record that belongs to one VTN.</summary>
/// <param name="Vtn">Its name in the settings.</param>
internal abstract record VtnRecord(string Vtn) : LiveRecord
{
    protected string PathOf(string kind, string id = "") =>
        $"{kind}/{Key.DerivedFrom(Encoding.UTF8.GetBytes($"{Vtn}\n{id}"))}";
}

/// <summary>An event as it was last read. The orders follow from these records alone, on any node and after any restart.</summary>
/// <param name="Id">As the VTN has named it.</param>
/// <param name="Seed">The random draw from which the offsets of its starts follow.</param>
/// <param name="Received">When it was first read.</param>
[StoredAs("vtnEvent")]
internal sealed record VtnEvent(string Vtn, string Id, EventVersion Latest, Key Seed, DateTimeOffset Received)
    : VtnRecord(Vtn)
{
    /// <summary>The VTN's own stamp of its creation. Another stamp under the same id is another event.</summary>
    public string? Created { get; init; }

    /// <summary>While <see cref="Latest"/> is refused: the last version that was not.</summary>
    public EventVersion? Accepted { get; init; }

    /// <summary>When the VTN was found to have deleted it.</summary>
    public DateTimeOffset? Withdrawn { get; init; }

    public override string Path() => PathOf("vtn-event", Id);
}

/// <param name="Digest">Of the content and the program.</param>
/// <param name="Content">The event as canonical JSON. Null if it is too long to keep.</param>
/// <param name="Program">Its program's name and descriptors, likewise.</param>
/// <param name="Now">The time that a start of 0001-01-01 stands for.</param>
internal sealed record EventVersion(Key Digest, string? Content, string? Program, DateTimeOffset Now)
{
    public const int MaxLength = 1 << 20;

    public static EventVersion Of(string content, string? program, DateTimeOffset now)
    {
        var digest = Key.DerivedFrom(Encoding.UTF8.GetBytes($"{content}\n{program}"));
        return content.Length + (program?.Length ?? 0) <= MaxLength
            ? new(digest, content, program, now.WholeSeconds())
            : new(digest, null, null, now.WholeSeconds());
    }
}

/// <summary>How far an event's reports have been posted.</summary>
[StoredAs("vtnReports")]
internal sealed record VtnReports(string Vtn, string Id) : VtnRecord(Vtn)
{
    public ImmutableArray<ReportProgress> Requests { get; init; } = [];

    public ReportProgress ProgressOf(Key request) =>
        Requests.FirstOrDefault(progress => progress.Request == request) ?? new(request);

    public override string Path() => PathOf("vtn-reports", Id);

    public override Lane Lane() => Fleet.Lane.Routine;
}

/// <param name="Request">See <see cref="ReportDuty.Key"/>.</param>
internal sealed record ReportProgress(Key Request)
{
    /// <summary>When the last report that is dealt with was due.</summary>
    public DateTimeOffset? DoneUntil { get; init; }

    /// <summary>The next report may have reached the VTN.</summary>
    public bool IsPosting { get; init; }

    public int Posted { get; init; }

    /// <summary>Why the last report was not taken.</summary>
    public string? Refusal { get; init; }
}

/// <summary>How things stand with a VTN, for every node to show. It is written only when that changes.</summary>
[StoredAs("vtnContact")]
internal sealed record VtnContact(string Vtn) : VtnRecord(Vtn)
{
    public string? Version { get; init; }

    public string? VenId { get; init; }

    public ImmutableArray<string> Targets { get; init; } = [];

    public ImmutableArray<string> Notes { get; init; } = [];

    public ImmutableArray<Trouble> Troubles { get; init; } = [];

    public override string Path() => PathOf("vtn-contact");

    public override Lane Lane() => Fleet.Lane.Routine;
}

internal sealed record Trouble(VtnTask Task, string Cause, DateTimeOffset Since);

/// <summary>What is done for a VTN, each at its own pace.</summary>
internal enum VtnTask
{
    Polling,
    Ordering,
    Reporting,
}

/// <summary>A webhook has reached a node that does not poll. Writing this tells the one that does.</summary>
[StoredAs("vtnNotice")]
internal sealed record VtnNotice(string Vtn) : VtnRecord(Vtn)
{
    public override string Path() => PathOf("vtn-notice");
}
