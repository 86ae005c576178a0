namespace Sep2.Fleet;

public sealed class LoadProgramCommands(
    GroupIndex groupIndex,
    LoadProgramIndex programIndex,
    LoadControlIndex controlIndex,
    StoreFeed feed,
    FleetWriter writer
)
{
    /// <summary>For one group, or for the fleet.</summary>
    public const int MaxPrograms = 32;

    private const decimal MaxThresholdW = 1_000_000_000;

    /// <param name="group">Null for the whole fleet.</param>
    public Task<Creation<LoadProgram>> CreateAsync(Requester actor, LoadProgram program, Id<Group>? group) =>
        writer.CommitAsync(actor, change =>
        {
            if (programIndex.Find(program.Id) is { } existing)
            {
                return Creation.Repeated(existing, existing.Request, program.Request, $"Load program '{program.Id}'");
            }

            var created = program;
            if (group is { } id)
            {
                var found = groupIndex.Tree.Named(id, "group", change.Scope);
                change.RequireExisting(found);
                created = program with { Group = new(found.Key, found.Id) };
            }

            if (programIndex.Of(created.Audience()).Count() >= MaxPrograms)
            {
                throw FleetException.LimitReached(
                    null,
                    $"A group, or the fleet, has at most {MaxPrograms} load programs."
                );
            }

            Put(change, created, "loadProgram.created");
            return new(created, IsNew: true);
        });

    public Task UpdateAsync(Requester actor, Id<LoadProgram> id, Func<LoadProgram, LoadProgram> edit) =>
        writer.CommitAsync(actor, change =>
        {
            var before = Named(id);
            if (edit(before) is var after && after != before)
            {
                Put(change, after, "loadProgram.updated");
            }
        });

    public Task DeleteAsync(Requester actor, Id<LoadProgram> id) => writer.CommitAsync(actor, change =>
        {
            var (sequence, program) = (feed.Sequence, Named(id));

            // A device learns that a load control is cancelled only from its program's list.
            var own = controlIndex.After(null).Where(control => control.Program.Key == program.Key);
            if (own.MaxBy(control => control.LatestEnd()) is { } last && last.LatestEnd() > change.Time)
            {
                throw FleetException.Conflict(
                    null,
                    $"Load control '{last.Id}' stays listed until {last.LatestEnd().Rfc3339()}. Delete the program after that."
                );
            }

            change.Require(new Guard.Unchanged(typeof(LoadControl), sequence));
            change.Delete(program);
            change.Audit(new("loadProgram.deleted", $"load program {id}") { Group = program.Group?.Id });
        });

    private static void Put(Change change, LoadProgram program, string action)
    {
        Text.Validate(program.Name, "name");
        if (program.AvailabilityThresholdPct is { } pct && (pct is < 0.01m or > 100 || pct != decimal.Round(pct, 2)))
        {
            throw FleetException.Invalid(
                "availabilityThresholdPct",
                "availabilityThresholdPct is from 0.01 to 100, with at most two decimals."
            );
        }

        if (program.AvailabilityThresholdW is < 1 or > MaxThresholdW)
        {
            throw FleetException.Invalid(
                "availabilityThresholdW",
                $"availabilityThresholdW is from 1 to {MaxThresholdW}."
            );
        }

        change.Put(program);
        change.Audit(
            new(action, $"load program {program.Id}; primacy {program.Primacy}") { Group = program.Group?.Id }
        );
    }

    private LoadProgram Named(Id<LoadProgram> id) =>
        programIndex.Find(id) ?? throw FleetException.NotFound("load program", id);
}
