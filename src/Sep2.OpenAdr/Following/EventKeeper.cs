using System.Runtime.CompilerServices;

namespace Sep2.OpenAdr;

/// <summary>Keeps the stored events of one VTN in line with what was read there. What is unchanged writes nothing.</summary>
internal sealed class EventKeeper(VtnOptions options, VtnIndex index, FleetWriter writer)
{
    /// <summary>How long a withdrawn event is still listed.</summary>
    public static readonly TimeSpan ListedFor = TimeSpan.FromDays(7);

    private const int PerCommit = 500;

    private readonly ConditionalWeakTable<VtnEvent, FollowedEvent> _understood = [];

    public IEnumerable<FollowedEvent> Events => index.EventsOf(options.Vtn).Select(Follow);

    /// <param name="programs">Those that could be read. An event of another keeps what it had of its program.</param>
    /// <param name="isComplete">Otherwise the listing may lack some of an event's targets, so it keeps those that it had.</param>
    public async Task StoreAsync(
        Dictionary<string, ListedEvent> listed,
        Dictionary<string, JsonElement> programs,
        bool isComplete
    )
    {
        var programTexts = programs.ToDictionary(
            program => program.Key,
            program => CanonicalJson.OfProgram(program.Value)
        );
        foreach (var some in listed.Chunk(PerCommit))
        {
            await writer.CommitAsync(options.Name, change =>
            {
                foreach (var (id, found) in some)
                {
                    var program = programTexts.GetValueOrDefault(found.Json.TextOrNull("programID") ?? "");
                    Store(change, id, found, program, isComplete);
                }
            });
        }
    }

    /// <summary>Marks the events as deleted by the VTN, and forgets those that were so long ago.</summary>
    public Task WithdrawAsync(IReadOnlyList<string> ids) => writer.CommitAsync(options.Name, change =>
        {
            var records = ids.Select(id => index.Find(options.Vtn, id)).OfType<VtnEvent>();
            foreach (var record in records.Where(record => record.Withdrawn is null))
            {
                change.Put(record with { Withdrawn = change.Time });
                Audit(change, "openadr.withdrawn", Follow(record));
            }

            foreach (var old in index.EventsOf(options.Vtn).Where(record => record.Withdrawn < change.Time - ListedFor))
            {
                if (index.ReportsOf(old) is { } reports)
                {
                    change.Delete(reports);
                }

                change.Delete(old);
            }
        });

    private FollowedEvent Follow(VtnEvent record) => _understood.GetValue(record, known => new(known, options));

    private void Store(Change change, string id, ListedEvent found, string? program, bool isComplete)
    {
        var stored = index.Find(options.Vtn, id);
        var created = found.Json.TextOrNull("createdDateTime") is { } stamp ? JsonFields.Shown(stamp) : null;
        var known = stored is { Withdrawn: null } && stored.Created == created ? stored : null;
        var knownTargets =
            !isComplete && known?.Latest.Content is { } content
                ? CanonicalJson.TargetsOf(JsonFields.Parse(content))
                : [];
        var text = CanonicalJson.OfEvent(found.Json, [.. found.Targets, .. knownTargets]);
        var version = EventVersion.Of(text, program ?? known?.Latest.Program, change.Time);
        if (version.Digest == known?.Latest.Digest)
        {
            return;
        }

        var record = known is null
            ? new VtnEvent(options.Vtn, id, version, Key.New(), change.Time)
            {
                Created = created,
                Changed = stored?.Changed ?? default,
            }
            : Revised(Follow(known), version);
        var followed = new FollowedEvent(record, options);
        change.Put(followed.Refusal is null ? record with { Accepted = null } : record);
        Audit(change, known is null ? "openadr.received" : "openadr.changed", followed);
    }

    /// <summary>An event that began when it was read does not begin again with each revision.</summary>
    private static VtnEvent Revised(FollowedEvent before, EventVersion version)
    {
        var hasBegun = before.Meaning is { } meaning && TimingRules.StartsWhenRead(meaning.Wire);
        return before.Record with
        {
            Latest = hasBegun ? version with { Now = before.Understood!.Now } : version,
            Accepted = before.Understood,
        };
    }

    private void Audit(Change change, string action, FollowedEvent followed)
    {
        string?[] parts =
        [
            $"event {JsonFields.Shown(followed.Record.Id)}",
            followed.Name is { } name ? JsonFields.Shown(name) : null,
            followed is { Refusal: null, Meaning.Timing: null } ? "cancelled" : null,
            followed.Refusal is { } refusal ? $"refused: {refusal}" : null,
        ];
        change.Audit(new(action, string.Join("; ", parts.OfType<string>())) { Group = options.Group, Groups = [] });
    }
}
