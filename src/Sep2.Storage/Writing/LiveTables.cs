using System.Collections.Concurrent;

namespace Sep2.Storage;

/// <summary>The live records, and the unique names that they claim.</summary>
internal sealed class LiveTables(IRows<RecordRow> records, IRows<string> claims, LastWritten lastWritten)
{
    private static readonly ConcurrentDictionary<Type, bool> KindsThatClaim = [];

    // The series that were written here, without their JSON. A publication or a plan rewrites thousands of them,
    // and every other change would wait while each was read back for its sequence and its claims.
    private readonly Dictionary<string, RecordRow> _seriesRows = [];

    /// <param name="unmerged">The part relies on nothing in these pages, except that their records exist.</param>
    public bool Admit(ChangePart part, UnmergedPages unmerged) =>
        part.Guards.Distinct().All(guard => Holds(guard, unmerged)) && ClaimsAreFree(part.Writes);

    public string? HolderOf(string claim) => claims.Find(claim);

    /// <summary>For a large change, whose rows follow later.</summary>
    public void NoteWritten(IEnumerable<Write> writes)
    {
        foreach (var write in writes)
        {
            lastWritten.Note(write.Record);
        }
    }

    public void Put(LiveRecord record, byte[] json)
    {
        var (path, names) = (record.Path(), record.Claims().ToArray());
        var held = CanClaim(record) ? HeadOf(path)?.Claims ?? [] : [];
        foreach (var name in held.Except(names))
        {
            claims.Delete(name);
        }

        foreach (var name in names.Except(held))
        {
            claims.Put(name, path);
        }

        records.Put(path, new(record.Changed.Sequence, names, json));
        if (record is OrderSeries)
        {
            _seriesRows[path] = new(record.Changed.Sequence, names, Json: []);
        }

        lastWritten.Note(record);
    }

    public void Delete(LiveRecord record)
    {
        foreach (var path in records.KeysBelow(record.Path() + "/").Append(record.Path()))
        {
            Array.ForEach(records.Find(path)?.Claims ?? [], claims.Delete);
            records.Delete(path);
            _seriesRows.Remove(path);
        }

        lastWritten.Note(record);
    }

    // Most kinds never hold a name, so their old row need not be read.
    private static bool CanClaim(LiveRecord record) =>
        KindsThatClaim.GetOrAdd(record.GetType(), kind =>
            kind.GetMethod(nameof(LiveRecord.Claims))!.DeclaringType != typeof(LiveRecord)
        );

    /// <summary>The row's sequence and claims. Its JSON may be left out.</summary>
    private RecordRow? HeadOf(string path) => _seriesRows.GetValueOrDefault(path) ?? records.Find(path);

    private bool Holds(Guard guard, UnmergedPages unmerged) =>
        guard switch
        {
            Guard.Version version => (HeadOf(version.Path)?.Sequence ?? 0) == version.Sequence,
            Guard.Exists exists => records.Contains(exists.Path) || unmerged.Writes(exists.Path),
            Guard.Unchanged unchanged => lastWritten.Of(unchanged.Kind) <= unchanged.Since,
            _ => throw new NotSupportedException($"The store does not know the guard {guard}."),
        };

    // A record may take a name from one that the same change has deleted before it.
    private bool ClaimsAreFree(IEnumerable<Write> writes)
    {
        var taken = new HashSet<string>();
        var deleted = new HashSet<string>();
        bool IsFree(string name, LiveRecord record) =>
            claims.Find(name) is not { } holder
            || holder == record.Path()
            || PageNames.OwnersOf(holder).Append(holder).Any(deleted.Contains);

        foreach (var (record, isDeleted) in writes)
        {
            if (isDeleted)
            {
                deleted.Add(record.Path());
            }
            else if (!record.Claims().All(name => taken.Add(name) && IsFree(name, record)))
            {
                return false;
            }
        }

        return true;
    }
}

/// <summary>When each kind of record was last written. Before the store was opened counts as at its opening.</summary>
internal sealed class LastWritten(long openedAt)
{
    private readonly Dictionary<Type, long> _sequences = [];

    public long Of(Type kind) => _sequences.GetValueOrDefault(kind, openedAt);

    public void Note(LiveRecord record) =>
        _sequences[record.GetType()] = Math.Max(Of(record.GetType()), record.Changed.Sequence);

    public LastWritten Copy()
    {
        var copy = new LastWritten(openedAt);
        foreach (var (kind, sequence) in _sequences)
        {
            copy._sequences[kind] = sequence;
        }

        return copy;
    }
}
