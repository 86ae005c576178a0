namespace Sep2.Fleet;

/// <summary>Finds audit entries through the index, and reads only those that the <see cref="AuditIndexer"/> has not reached.</summary>
public sealed class AuditSearch(IFleetStore store, DeviceIndex deviceIndex)
{
    private const int MaxRead = 50_000;
    private const int EntriesPerRead = 250;

    /// <summary>A page of the entries beyond <paramref name="position"/> that match, and the position to go on from.</summary>
    public async Task<(IReadOnlyList<AuditEntry> Entries, string? Next)> ReadAsync(
        AuditFilter filter,
        string? position,
        bool newestFirst,
        int limit
    )
    {
        var range = new AuditRange("", AuditRange.End, newestFirst);
        range = position is null ? range : range.Beyond(position);
        var (found, read) = (new List<AuditEntry>(), 0);
        string? stoppedAt = null;
        await foreach (var entry in CandidatesAsync(filter, range))
        {
            if (filter.Matches(entry))
            {
                found.Add(entry);
            }

            if (found.Count > limit || ++read == MaxRead)
            {
                stoppedAt = entry.Position();
                break;
            }
        }

        var imports = (await ImportsAsync(filter)).Where(entry =>
            range.Contains(entry.Position()) && (stoppedAt is null || range.Compare(entry.Position(), stoppedAt) <= 0)
        );
        found = [.. found.Concat(imports).OrderBy(entry => entry.Position(), Comparer<string>.Create(range.Compare))];
        return found.Count > limit ? (found[..limit], found[limit - 1].Position()) : (found, stoppedAt);
    }

    /// <returns>The first position that some reader of each set has, or null if there is none.</returns>
    private static async ValueTask<string?> FirstCommonAsync(List<TermReader[]> sets, AuditRange range)
    {
        string? candidate = null;
        for (var (index, agreeing) = (0, 0); agreeing < sets.Count; index++)
        {
            string? first = null;
            foreach (var reader in sets[index % sets.Count])
            {
                if (await reader.FirstInAsync(range) is { } own && (first is null || range.Compare(own, first) < 0))
                {
                    first = own;
                }
            }

            if (first is null)
            {
                return null;
            }

            agreeing = first == candidate ? agreeing + 1 : 1;
            candidate = first;
            range = range.From(first);
        }

        return candidate;
    }

    private async IAsyncEnumerable<AuditEntry> CandidatesAsync(AuditFilter filter, AuditRange range)
    {
        var entries = ScanAsync(range);
        if (await store.FindArchivedAsync(AuditIndexMark.Place) is AuditIndexMark mark)
        {
            var inTime = await NarrowAsync(range.Below(AuditRange.JustAfter(mark.Position)), filter.Window, mark);
            var indexed = ReadersFor(filter, mark) is [_, ..] sets ? LookUpAsync(sets, inTime) : ScanAsync(inTime);
            var newest = ScanAsync(range.Above(mark.Position));
            entries = range.NewestFirst ? newest.Concat(indexed) : indexed.Concat(newest);
        }

        await foreach (var entry in entries)
        {
            yield return entry;
        }
    }

    /// <returns>A set for each condition. An entry must have one term of each set.</returns>
    private List<TermReader[]> ReadersFor(AuditFilter filter, AuditIndexMark mark)
    {
        var sets = AuditTerms
            .Of(filter.Control, filter.Device, filter.Group, filter.Actor)
            .Select(term => new[] { new TermReader(store, term) })
            .ToList();
        if (filter.Action is { } beginning)
        {
            var actions = mark.Actions.Where(action => action.StartsWith(beginning, StringComparison.Ordinal));
            sets.Add([.. actions.Select(action => new TermReader(store, AuditTerms.OfAction(action)))]);
        }

        return sets;
    }

    /// <summary>Leaves out the batches that hold no entry of the window. That holds even where clocks have stepped.</summary>
    private async Task<AuditRange> NarrowAsync(AuditRange range, Interval window, AuditIndexMark mark)
    {
        var batches = new ArchiveQuery(AuditIndexBatch.Folder) { Limit = 1 };
        if (
            await store.ReadArchiveAsync(batches with { Before = $"{window.Start.UtcTicks:x16}", Descending = true })
            is [AuditIndexBatch earlier]
        )
        {
            range = range.Above(earlier.Position);
        }

        var safelyAfter = window.End.UtcTicks + mark.Setback.Ticks;
        return await store.ReadArchiveAsync(batches with { After = $"{safelyAfter:x16}" }) is [AuditIndexBatch last]
            ? range.Below(AuditRange.JustAfter(last.Position))
            : range;
    }

    private async IAsyncEnumerable<AuditEntry> LookUpAsync(List<TermReader[]> sets, AuditRange range)
    {
        while (await FirstCommonAsync(sets, range) is { } position)
        {
            // The index outlasts an expired entry by a day.
            if (await store.FindArchivedAsync(AuditEntry.Folder + position) is AuditEntry entry)
            {
                yield return entry;
            }

            range = range.Beyond(position);
        }
    }

    private async IAsyncEnumerable<AuditEntry> ScanAsync(AuditRange range)
    {
        while (await store.ReadArchiveAsync(range.In(AuditEntry.Folder, EntriesPerRead)) is [.., AuditEntry last] page)
        {
            foreach (var entry in page)
            {
                yield return (AuditEntry)entry;
            }

            range = range.Beyond(last.Position());
        }
    }

    /// <summary>An import is one entry for all its devices. A device's own record says which commit has created it.</summary>
    private async Task<List<AuditEntry>> ImportsAsync(AuditFilter filter)
    {
        if (filter.Device is not { } id)
        {
            return [];
        }

        var deleted = await store.FindAllPastAsync<DeletedDevice>(DeletedDevice.NameOf(id));
        var holders = deleted.Select(past => past.Device).Append(deviceIndex.Find(id)?.Device).OfType<Device>();
        var imports = new List<AuditEntry>();
        foreach (var commit in holders.Select(device => device.Created.Sequence).Distinct())
        {
            if (
                await store.ReadArchiveAsync(AuditEntry.OfCommit(commit) with { Limit = 1 })
                is [AuditEntry { Action: DeviceImports.Action } entry]
            )
            {
                imports.Add(entry);
            }
        }

        return imports.FindAll((filter with { Device = null }).Matches);
    }
}
