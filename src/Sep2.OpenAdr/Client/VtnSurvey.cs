namespace Sep2.OpenAdr;

/// <summary>What a VTN offers a client.</summary>
/// <param name="VenId">Null if the client has no VEN there.</param>
/// <param name="Targets">Those granted to that VEN.</param>
public sealed record VtnSurvey(
    string Version,
    string? VenId,
    IReadOnlyList<string> Targets,
    IReadOnlyList<OfferedProgram> Programs,
    IReadOnlyList<OfferedEvent> Events
)
{
    /// <summary>It only reads, and registers nothing.</summary>
    /// <exception cref="VtnException">A list cannot be read in full.</exception>
    public static async Task<VtnSurvey> TakeAsync(VtnAccess access, TimeProvider clock, CancellationToken cancel)
    {
        using var http = new VtnHttp(access, new VtnTransport().HandlerFor(access), clock);
        var client = new VtnClient(access, http);
        var ven = await VenOfAsync(access, client, cancel);
        Dictionary<string, JsonElement> programs = [];
        Dictionary<string, ListedEvent> events = [];
        await client.ListProgramsAsync(ven?.Targets ?? [], programs, cancel);
        await client.ListEventsAsync(ven?.Targets ?? [], events, cancel);

        // Which levels have a control is a matter of the server's settings, so here all do.
        var options = new VtnOptions("NAME", default, access)
        {
            Levels = Enumerable.Range(1, 3).ToDictionary(level => level, _ => ModeSet.Empty),
        };
        var now = clock.GetUtcNow();
        return new(
            $"{await client.VersionAsync(cancel)}",
            ven?.Id,
            ven?.Targets ?? [],
            [.. programs.Select(program => new OfferedProgram(program.Key, program.Value.TextOrNull("programName")))],
            [.. events.Select(listed => Offered(listed.Key, listed.Value, programs, options, now))]
        );
    }

    private static async Task<Ven?> VenOfAsync(VtnAccess access, VtnClient client, CancellationToken cancel)
    {
        try
        {
            return access.ClientId is null ? null : await client.FindVenAsync(cancel);
        }
        catch (VtnException refusal) when (refusal.IsDeclined)
        {
            return null;
        }
    }

    private static OfferedEvent Offered(
        string id,
        ListedEvent listed,
        Dictionary<string, JsonElement> programs,
        VtnOptions options,
        DateTimeOffset now
    )
    {
        var program = programs.TryGetValue(listed.Json.TextOrNull("programID") ?? "", out var json)
            ? CanonicalJson.OfProgram(json)
            : null;
        var version = EventVersion.Of(CanonicalJson.OfEvent(listed.Json, listed.Targets), program, now);
        var followed = new FollowedEvent(new(options.Vtn, id, version, default, now), options);
        var status = EventStatuses.WithoutFleet(followed, now);
        return new(id, status.State, status.Name, status.Program, status.Priority, status.Start, status.End)
        {
            Payloads = status.Payloads,
            Targets = status.Targets,
            Reports = [.. followed.Duties.Select(duty => duty.Request.PayloadType)],
            Cause = status.Cause,
        };
    }
}

public sealed record OfferedProgram(string Id, string? Name);

/// <param name="End">Null if it never ends.</param>
public sealed record OfferedEvent(
    string Id,
    VtnEventState State,
    string? Name,
    string? Program,
    long? Priority,
    DateTimeOffset? Start,
    DateTimeOffset? End
)
{
    public IReadOnlyList<string> Payloads { get; init; } = [];

    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>The payload types of the reports that it asks for.</summary>
    public IReadOnlyList<string> Reports { get; init; } = [];

    /// <summary>Why the server would refuse it.</summary>
    public string? Cause { get; init; }
}
