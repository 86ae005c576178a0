using System.Text.Json.Nodes;

namespace Sep2.OpenAdr;

/// <summary>Our VEN at a VTN.</summary>
/// <param name="Targets">Those granted to it and to its resources. Only 3.1 grants any.</param>
internal sealed record Ven(string Id, IReadOnlyList<string> Targets);

/// <param name="Targets">As canonical JSON, from all the listings that had the event.</param>
internal sealed record ListedEvent(JsonElement Json, List<string> Targets);

/// <summary>The requests of a VEN, in either version. Each throws a <see cref="VtnException"/> if it fails.</summary>
internal sealed class VtnClient(VtnAccess access, VtnHttp http)
{
    // So many keep a URL below the 8 KB that servers take.
    private const int TargetsPerQuery = 20;

    private string VenName => Uri.EscapeDataString(access.VenName);

    public Task<OpenAdrVersion> VersionAsync(CancellationToken cancel) => http.VersionAsync(cancel);

    /// <returns>Null if it is not registered.</returns>
    public async Task<Ven?> FindVenAsync(CancellationToken cancel)
    {
        if (await VersionAsync(cancel) == OpenAdrVersion.V30)
        {
            var named = await http.ListAsync("vens", $"venName={VenName}&", cancel).ToListAsync(cancel);
            return named.Find(IsNamedOurs).Id is { } known ? new(known, []) : null;
        }

        // The VTN's operator may have registered our client under another name.
        var vens = await http.ListAsync("vens", "", cancel).ToListAsync(cancel);
        var ours = vens.Where(IsNamedOurs)
            .Concat(vens.Where(ven => ven.Item.TextOrNull("clientID") == access.ClientId));
        if (ours.FirstOrDefault() is not ({ } id, var json))
        {
            return null;
        }

        var holders = (await ResourcesAsync(id, cancel)).Prepend(json);
        return new(id, [.. holders.SelectMany(GrantsOf).Distinct().Order(StringComparer.Ordinal)]);
    }

    public async Task<Ven> RegisterAsync(CancellationToken cancel)
    {
        var isOld = await VersionAsync(cancel) == OpenAdrVersion.V30;
        var request = new JsonObject
        {
            ["objectType"] = isOld ? "VEN" : "VEN_VEN_REQUEST",
            ["venName"] = access.VenName,
        };
        var (ven, _) = await http.SendAsync(HttpMethod.Post, "vens", request, cancel);
        return new(ven.TextOrNull("id") ?? "", [.. GrantsOf(ven)]);
    }

    /// <summary>Adds the programs that we may see, by id. Those that were read before a failure stay.</summary>
    public async Task ListProgramsAsync(
        IReadOnlyList<string> granted,
        Dictionary<string, JsonElement> programs,
        CancellationToken cancel
    )
    {
        foreach (var query in QueriesFor(granted))
        {
            await foreach (var (id, program) in http.ListAsync("programs", query, cancel))
            {
                programs[id] = program;
            }
        }
    }

    /// <summary>Adds the events that we may see, by id. Those that were read before a failure stay.</summary>
    public async Task ListEventsAsync(
        IReadOnlyList<string> granted,
        Dictionary<string, ListedEvent> events,
        CancellationToken cancel
    )
    {
        foreach (var query in QueriesFor(granted))
        {
            await foreach (var (id, json) in http.ListAsync("events", query, cancel))
            {
                // A VTN shows only the targets that the query names.
                events[id] = new(
                    json,
                    [.. events.GetValueOrDefault(id)?.Targets ?? [], .. CanonicalJson.TargetsOf(json)]
                );
                if (events.Count > PagedList.MaxItems)
                {
                    throw new VtnException(
                        $"The VTN lists more than {PagedList.MaxItems} events. The rest is not read."
                    );
                }
            }
        }
    }

    /// <returns>Null only if the VTN answers 404.</returns>
    public async Task<JsonElement?> FindEventAsync(string id, CancellationToken cancel)
    {
        try
        {
            return (await http.SendAsync(HttpMethod.Get, $"events/{Uri.EscapeDataString(id)}", null, cancel)).Json;
        }
        catch (VtnException gone) when (gone.Status == 404)
        {
            return null;
        }
    }

    /// <summary>The names of our reports on an event. There are none where the VTN does not let us read them.</summary>
    public async Task<HashSet<string>> ReportNamesAsync(string eventId, CancellationToken cancel)
    {
        try
        {
            return await http.ListAsync(
                    "reports",
                    $"eventID={Uri.EscapeDataString(eventId)}&clientName={VenName}&",
                    cancel
                )
                .Select(report => report.Item.TextOrNull("reportName") ?? "")
                .ToHashSetAsync(cancellationToken: cancel);
        }
        catch (VtnException refusal) when (refusal.IsDeclined)
        {
            return [];
        }
    }

    public async Task PostReportAsync(JsonObject report, CancellationToken cancel)
    {
        try
        {
            await http.SendAsync(HttpMethod.Post, "reports", report, cancel);
        }
        catch (VtnException conflict) when (conflict.Status == 409 && report["reportName"] is { } name)
        {
            // A conflict may also mean that the event is gone, so only the report's presence counts as success.
            if (!(await ReportNamesAsync((string)report["eventID"]!, cancel)).Contains((string)name!))
            {
                throw;
            }
        }
    }

    /// <summary>Has the VTN call the webhook when an event or a program changes. A subscription that is right stays.</summary>
    /// <param name="programs">3.0 needs a subscription for each.</param>
    public async Task SubscribeAsync(
        Uri callback,
        Secret bearerToken,
        IEnumerable<string> programs,
        CancellationToken cancel
    )
    {
        var existing = await http.ListAsync("subscriptions", $"clientName={VenName}&", cancel).ToListAsync(cancel);
        string?[] subjects = await VersionAsync(cancel) == OpenAdrVersion.V30 ? [.. programs] : [null];
        foreach (var program in subjects)
        {
            var (id, json) = existing.Find(known =>
                known.Item.TextOrNull("clientName") == access.VenName && known.Item.TextOrNull("programID") == program
            );
            if (id is null || !Calls(json, callback, bearerToken))
            {
                var (method, path) = id is null
                    ? (HttpMethod.Post, "subscriptions")
                    : (HttpMethod.Put, $"subscriptions/{Uri.EscapeDataString(id)}");
                await http.SendAsync(method, path, SubscriptionOf(program, callback, bearerToken), cancel);
            }
        }
    }

    private static bool Calls(JsonElement subscription, Uri callback, Secret bearerToken) =>
        subscription.Field("objectOperations") is { ValueKind: JsonValueKind.Array } operations
        && operations
            .EnumerateArray()
            .Any(operation =>
                operation.TextOrNull("callbackUrl") == callback.AbsoluteUri
                && operation.TextOrNull("bearerToken") == bearerToken.Reveal()
            );

    private static IEnumerable<string> GrantsOf(JsonElement holder) =>
        holder.Field("targets") is { ValueKind: JsonValueKind.Array } targets
            ? targets.EnumerateArray().Select(target => target.AsText()).OfType<string>()
            : [];

    /// <summary>
    /// The query without targets gives the objects that have none, and may give others with their targets hidden. It
    /// comes last, so that a failure in between cannot leave such an event looking as if it were for everybody.
    /// </summary>
    private static IEnumerable<string> QueriesFor(IReadOnlyList<string> granted) =>
        granted
            .Chunk(TargetsPerQuery)
            .Select(some => string.Concat(some.Select(target => $"targets={Uri.EscapeDataString(target)}&")))
            .Append("");

    private bool IsNamedOurs((string Id, JsonElement Item) ven) => ven.Item.TextOrNull("venName") == access.VenName;

    private async Task<List<JsonElement>> ResourcesAsync(string venId, CancellationToken cancel)
    {
        try
        {
            return await http.ListAsync("resources", $"venID={Uri.EscapeDataString(venId)}&", cancel)
                .Select(resource => resource.Item)
                .ToListAsync(cancel);
        }
        catch (VtnException refusal) when (refusal.IsDeclined)
        {
            return [];
        }
    }

    /// <param name="program">Null in 3.1, where one subscription covers all.</param>
    private JsonObject SubscriptionOf(string? program, Uri callback, Secret bearerToken)
    {
        var subscription = new JsonObject
        {
            ["clientName"] = access.VenName,
            ["objectOperations"] = new JsonArray(
                new JsonObject
                {
                    ["objects"] = new JsonArray("EVENT", "PROGRAM"),
                    ["operations"] = new JsonArray("CREATE", "UPDATE", "DELETE"),
                    ["callbackUrl"] = callback.AbsoluteUri,
                    ["bearerToken"] = bearerToken.Reveal(),
                }
            ),
        };
        if (program is not null)
        {
            subscription["programID"] = program;
        }

        return subscription;
    }
}
