namespace Sep2.Fleet;

public sealed class TariffCommands(
    TariffIndex tariffIndex,
    DeviceIndex deviceIndex,
    GroupIndex groupIndex,
    FieldChanges fieldChanges,
    FleetWriter writer,
    IFleetStore store
)
{
    /// <param name="tariff">Without components. The edits give it its first prices.</param>
    public Task<Creation<Tariff>> CreateAsync(Requester actor, Tariff tariff, IReadOnlyList<PriceEdit> edits) =>
        writer.CommitAsync(actor, change =>
        {
            if (tariffIndex.Find(tariff.Id) is { } existing)
            {
                return Creation.Repeated(existing, existing.Request, tariff.Request, $"Tariff '{tariff.Id}'");
            }

            PriceRules.Validate(tariff);
            change.RequireExisting(OwnerOf(tariff));
            if (tariffIndex.OwnedBy(tariff.Owner()).Length >= PriceRules.MaxTariffsPerOwner)
            {
                throw FleetException.LimitReached(
                    null,
                    $"A group or a device has at most {PriceRules.MaxTariffsPerOwner} tariffs. Delete one first."
                );
            }

            var (priced, applied) = Revised(change, tariff, edits);
            change.Put(priced);
            change.Audit(AuditEntryOf("tariff.created", tariff, [$"in {tariff.Currency}", .. applied]));
            return new(priced, IsNew: true);
        });

    public Task UpdateAsync(Requester actor, Id<Tariff> id, Func<TariffTerms, TariffTerms> edit) =>
        writer.CommitAsync(actor, change =>
        {
            var before = Existing(id);
            var after = before with { Terms = edit(before.Terms), Version = unchecked((ushort)(before.Version + 1)) };
            PriceRules.Validate(after);
            if (after.Terms != before.Terms)
            {
                change.Put(after);
                change.Audit(
                    AuditEntryOf("tariff.updated", after, []) with
                    {
                        Changes = fieldChanges.Between(before.Terms, after.Terms),
                    }
                );
            }
        });

    /// <summary>Takes all of the edits or none. It is one audit entry, and none if it changes nothing.</summary>
    /// <returns>Whether any price has changed.</returns>
    public Task<bool> ReviseAsync(Requester actor, Id<Tariff> id, Func<Tariff, IReadOnlyList<PriceEdit>> editsOf) =>
        writer.CommitAsync(actor, change => Revise(change, Existing(id), editsOf));

    /// <summary>What <see cref="ReviseAsync"/> would answer, or its refusal. Nothing is stored.</summary>
    public bool DryRun(
        Requester actor,
        Id<Tariff> id,
        Func<Tariff, IReadOnlyList<PriceEdit>> editsOf,
        DateTimeOffset now
    ) => Revise(new(actor, now), Existing(id), editsOf);

    public Task DeleteAsync(Requester actor, Id<Tariff> id) => writer.CommitAsync(actor, change =>
        {
            var tariff = Existing(id);
            change.Delete(tariff);
            change.Audit(AuditEntryOf("tariff.deleted", tariff, []));
        });

    private static AuditEntry AuditEntryOf(string action, Tariff tariff, IEnumerable<string> details) =>
        new(action, string.Join("; ", details.Prepend($"tariff {tariff.Id}")))
        {
            Group = tariff.Group?.Id,
            Device = tariff.Device?.Id,
        };

    /// <returns>The tariff afterwards, and a line for each edit that has changed it.</returns>
    private static (Tariff Tariff, List<string> Applied) Revised(
        Change change,
        Tariff tariff,
        IReadOnlyList<PriceEdit> edits
    )
    {
        var now = change.Time.ToUnixTimeSeconds();
        var issue = new PriceIssue(now, Math.Max(now, tariff.CreationTime + 1));
        var components = tariff.Components.ToList();
        var applied = new List<string>();
        foreach (var edit in edits)
        {
            PriceRules.Validate(tariff, edit, change.Time);
            var position = PositionFor(components, edit);
            var reviser = new PriceReviser(
                components.ElementAtOrDefault(position) ?? new(edit.Component, edit.Kind),
                issue
            );
            if (!reviser.Apply(edit))
            {
                continue;
            }

            var revised = reviser.Finish(change, tariff.Key, position);
            if (position < components.Count)
            {
                components[position] = revised;
            }
            else
            {
                components.Add(revised);
            }

            applied.Add($"{edit.Component} {edit.Kind.ToString().ToLowerInvariant()}: {edit}");
        }

        return (tariff with { Components = [.. components], CreationTime = issue.CreationTime }, applied);
    }

    /// <returns>The position of the edit's component, or the next free one.</returns>
    private static int PositionFor(List<PriceComponent> components, PriceEdit edit)
    {
        var position = components.FindIndex(known => known.Name == edit.Component && known.Kind == edit.Kind);
        if (position < 0 && components.Count >= PriceRules.MaxComponents)
        {
            throw FleetException.LimitReached(
                "component",
                $"A tariff has at most {PriceRules.MaxComponents} components, counting removed ones. Use a name again."
            );
        }

        return position < 0 ? components.Count : position;
    }

    private bool Revise(Change change, Tariff before, Func<Tariff, IReadOnlyList<PriceEdit>> editsOf)
    {
        var (after, applied) = Revised(change, before, editsOf(before));
        if (applied.Count == 0)
        {
            // Where nothing is written, no guard notices that another node has stored other prices.
            return store.StaleReason is { } staleReason ? throw new StoreException(staleReason) : false;
        }

        change.Put(after);
        change.Audit(AuditEntryOf("tariff.revised", after, applied));
        return true;
    }

    private Tariff Existing(Id<Tariff> id) => tariffIndex.Find(id) ?? throw FleetException.NotFound("tariff", id);

    private LiveRecord OwnerOf(Tariff tariff)
    {
        if (tariff.Group is { } group)
        {
            return groupIndex.Tree.Find(group.Key) ?? throw FleetException.NotFound("group", group.Id);
        }

        var device = deviceIndex.Find(tariff.Owner())?.Device
            ?? throw FleetException.NotFound("device", tariff.Device!.Id);
        return device.Role == DeviceRole.Aggregator
            ? throw FleetException.Invalid("device", "An aggregator has no prices. Name one of its sites, or a group.")
            : device;
    }
}
