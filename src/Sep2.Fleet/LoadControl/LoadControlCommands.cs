namespace Sep2.Fleet;

public sealed record LoadControlRequest(EventRequest Event, Id<LoadProgram> Program, LoadActions Actions)
{
    /// <summary>Null is every category of load.</summary>
    public IReadOnlyList<DeviceCategory>? Categories { get; init; }

    public LoadControlTerms Terms { get; init; } = new();
}

public sealed class LoadControlCommands(
    LoadProgramIndex programIndex,
    LoadControlIndex controlIndex,
    DeviceIndex deviceIndex,
    StoreFeed feed,
    EventCommands events
)
{
    public Task<Creation<LoadControl>> CreateAsync(Requester actor, LoadControlRequest request) =>
        events.CreateAsync(actor, controlIndex, request.Event, (change, key, id, interval) =>
        {
            var sequence = feed.Sequence;
            var program = programIndex.Find(request.Program)
                ?? throw FleetException.Invalid(
                    "program",
                    $"There is no load program '{request.Program}'. Create it first."
                );
            request.Actions.Validate();
            request.Terms.Validate();
            if (request.Categories is [])
            {
                throw FleetException.Invalid(
                    "categories",
                    "Name at least one category, or leave categories out for all loads."
                );
            }

            change.RequireExisting(program);
            change.Require(new Guard.Unchanged(typeof(LoadControl), sequence));
            var categories = (request.Categories ?? DeviceCategories.Loads).Distinct().Order();
            var control = new LoadControl(
                key,
                id,
                interval,
                new(program.Key, program.Id),
                [.. categories],
                request.Actions
            )
            {
                Group = program.Group,
                Terms = request.Terms,
                CreationTime = CreationTimeFor(program, request.Event.Device, change.Time),
            };
            return (
                control,
                $"{request.Actions.Summary()}; program {program.Id}{(request.Terms.Mandatory ? "; mandatory" : "")}"
            );
        });

    /// <summary>Now, unless a load control that one of its devices also gets has that second or a later one.</summary>
    private long CreationTimeFor(LoadProgram program, Id<Device>? device, DateTimeOffset now)
    {
        var name = program.Key.ToString();
        var rivals =
            device is { } id && deviceIndex.Find(id) is { } entry
                ? controlIndex.Of(program.Audience(), name, now).Concat(controlIndex.Of(entry.Key, name, now))
                : controlIndex.After(null).Where(other => other.Program.Key == program.Key);
        return rivals.Select(rival => rival.CreationTime + 1).Append(now.ToUnixTimeSeconds()).Max();
    }
}
