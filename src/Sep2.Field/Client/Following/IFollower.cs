using Sep2.Schema;
using Sep2.SunSpec;

namespace Sep2.Field;

/// <summary>
/// The client's part of one function set besides DER. Its two methods run on the client's two sides, and so may run at
/// the same time.
/// </summary>
internal interface IFollower
{
    /// <summary>What its polling is called in the log, such as "Reading the messages".</summary>
    string Name { get; }

    /// <summary>The resources that its last poll read, and that take subscriptions.</summary>
    IReadOnlyList<string> Subscribable => [];

    /// <summary>Exchanges what is due with the server. It also runs after a notification, and when the server's links change.</summary>
    /// <returns>How soon to poll again.</returns>
    Task<TimeSpan> PollAsync(ServerView server, CancellationToken cancel);

    /// <summary>Follows what it knows, also while the server is out of reach. It does no I/O.</summary>
    /// <param name="reading">Null while the device is out of reach.</param>
    /// <returns>When something changes next.</returns>
    DateTimeOffset? Step(DateTimeOffset now, DerReading? reading) => null;
}

/// <summary>The server, as far as the client has found its way into it.</summary>
internal sealed record ServerView(
    Sep2Http Http,
    Enrolment Enrolment,
    IReadOnlyList<FunctionSetAssignmentsBase> Assignments
)
{
    /// <summary>Where the assignments' links of one kind lead, each place once.</summary>
    public List<string> Links(Func<FunctionSetAssignmentsBase, Link?> linkOf) =>
        [.. Assignments.Select(assignment => linkOf(assignment)?.Href).OfType<string>().Distinct()];

    /// <returns>Null if the server lists no DER for the device.</returns>
    public async Task<DER?> ReadDerAsync(CancellationToken cancel) =>
        Enrolment.Device.DERListLink is { } link
            ? (await Http.ListAsync<DERList, DER>(link.Href, page => page.DER, cancel)).DER.FirstOrDefault()
            : null;

    /// <summary>Text that changes whenever a function set comes, goes or moves.</summary>
    public string Offer() =>
        string.Join(
            ' ',
            [
                .. Links(assignment => assignment.DemandResponseProgramListLink),
                .. Links(assignment => assignment.FileListLink),
                .. Links(assignment => assignment.MessagingProgramListLink),
                .. Links(assignment => assignment.TariffProfileListLink),
                Enrolment.Device.FileStatusLink?.Href ?? "",
                Enrolment.Device.FlowReservationRequestListLink?.Href ?? "",
            ]
        );
}
