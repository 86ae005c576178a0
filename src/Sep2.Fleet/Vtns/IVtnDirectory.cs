namespace Sep2.Fleet;

/// <summary>The OpenADR servers whose events this server follows, for those who show them.</summary>
public interface IVtnDirectory
{
    /// <summary>In order of name. One that has left the settings is listed until it is forgotten.</summary>
    IEnumerable<VtnStatus> All { get; }

    /// <summary>In no order.</summary>
    IEnumerable<VtnEventStatus> Events { get; }

    /// <summary>Whether the VTN has been given a webhook.</summary>
    bool HasWebhook(string vtn);

    /// <summary>Has the VTN polled at once, by whichever node does that.</summary>
    /// <returns>False if the token is not the one that the VTN was given.</returns>
    Task<bool> NotifyAsync(string vtn, string bearerToken);

    /// <summary>Withdraws the orders of a VTN that has left the settings, and deletes its events.</summary>
    Task ForgetAsync(Requester actor, string vtn);
}

/// <param name="Url">Absent once it has left the settings, like <paramref name="Group"/>.</param>
public sealed record VtnStatus(string Name, VtnState State, string? Url, Id<Group>? Group)
{
    /// <summary>The version of OpenADR that it speaks.</summary>
    public string? Version { get; init; }

    /// <summary>Our VEN's id there.</summary>
    public string? VenId { get; init; }

    /// <summary>Those that it has granted to our VEN and its resources.</summary>
    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>The last complete poll. Only the node that polls knows it.</summary>
    public DateTimeOffset? LastPoll { get; init; }

    /// <summary>What keeps events from being read or carried out, or reports from being posted.</summary>
    public IReadOnlyList<VtnFault> Faults { get; init; } = [];

    /// <summary>What the VTN has refused that the server can do without.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];
}

public sealed record VtnFault(string Cause, DateTimeOffset Since);

public enum VtnState
{
    /// <summary>It has not been polled yet.</summary>
    Waiting,
    Online,
    Failing,

    /// <summary>It has left the settings.</summary>
    Removed,
}

/// <summary>An OpenADR event, and what became of it.</summary>
/// <param name="Id">As the VTN has named it.</param>
/// <param name="Received">When it was first read.</param>
/// <param name="Changed">When its last change or its withdrawal was read.</param>
public sealed record VtnEventStatus(
    string Vtn,
    string Id,
    VtnEventState State,
    DateTimeOffset Received,
    DateTimeOffset Changed
)
{
    public string? Name { get; init; }

    /// <summary>Its program's name, or else that program's id.</summary>
    public string? Program { get; init; }

    public long? Priority { get; init; }

    /// <summary>Why it is refused or unmatched.</summary>
    public string? Cause { get; init; }

    /// <summary>With its random offset.</summary>
    public DateTimeOffset? Start { get; init; }

    /// <summary>Absent if it never ends.</summary>
    public DateTimeOffset? End { get; init; }

    /// <summary>The types of its payloads.</summary>
    public IReadOnlyList<string> Payloads { get; init; } = [];

    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>How many devices its targets choose today.</summary>
    public int Devices { get; init; }

    /// <summary>What it has become: <c>envelope</c>, <c>control</c>, <c>schedule</c> or <c>tariff</c>.</summary>
    public IReadOnlyList<string> Orders { get; init; } = [];

    /// <summary>What an operator should know, such as a target that matches nothing.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<VtnReportStatus> Reports { get; init; } = [];
}

/// <summary>One of an event's requests for reports.</summary>
/// <param name="Posted">How many reports the VTN has taken.</param>
/// <param name="Next">The end of what the next report covers.</param>
/// <param name="Cause">Why the request is not served, or why the VTN has refused its last report.</param>
public sealed record VtnReportStatus(string PayloadType, int Posted, DateTimeOffset? Next, string? Cause);

public enum VtnEventState
{
    Scheduled,
    Active,
    Ended,

    /// <summary>The VTN has given it the start 0001-01-01 and no duration.</summary>
    Cancelled,

    /// <summary>The VTN has deleted it.</summary>
    Withdrawn,

    /// <summary>The server does not understand it, or cannot carry it out.</summary>
    Refused,

    /// <summary>Its targets choose no device.</summary>
    Unmatched,
}
