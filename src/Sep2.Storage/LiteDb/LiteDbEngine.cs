namespace Sep2.Storage;

/// <summary>The tables of one LiteDB store. One thread at a time may use it.</summary>
internal sealed class LiteDbEngine : IOrderedTables, IDisposable
{
    private const int RowsPerStep = RowCount.PerTurn;

    private readonly LiteDbFiles _files;
    private readonly Table _meta;
    private readonly PackedTables _packed;
    private readonly TableRows<RecordRow> _records;
    private readonly TableRows<ArchiveRow> _archived;
    private readonly TableRows<string> _aliases;
    private readonly LiveTables _live;
    private readonly ArchiveTables _archive;
    private readonly JournalledArchive _archiveView;
    private readonly PageTables _pages;
    private Head? _savedHead;

    /// <inheritdoc cref="LiteDbFiles(IDisk, string, bool, long)"/>
    public LiteDbEngine(
        IDisk disk,
        string path,
        bool write,
        long logLimit = long.MaxValue,
        int foldAtEntries = Journal.MinEntries,
        long sweepAtBytes = PackedTables.SweepAtBytes
    )
    {
        _files = new(disk, path, write, logLimit);
        try
        {
            _meta = new(_files.Database, "meta");
            var state = _meta.Find("store");
            StoreFormat.RequireReadable(state?["format"].AsInt32 ?? StoreFormat.Version, $"The store {path}");
            Head = state is null ? Head.Empty : new(state["sequence"].AsInt64, state["auditHead"].AsString ?? "");
            Table Open(string name) => new Table(_files.Database, name) is var table && write ? table.Create() : table;

            _packed = new(Open("changes"), sweepAtBytes);
            _records = TableRows.Records(_packed, Open("records"));
            _archived = TableRows.Archive(_packed, Open("archive"));
            _aliases = TableRows.Paths(_packed, Open("aliases"));
            var claims = TableRows.Paths(_packed, Open("claims"));
            var hours = _packed.Add(Open("hours"), isLogged: false);
            var format1Readings = _packed.Add(Open("readings"), Format1Run);
            var intervals = _packed.Add(Open("intervals"), Format1Run);
            var activity = _packed.Add(Open("activity"), blockBytes: 32 << 10);
            _packed.Replay();

            _live = new(_records, claims, new(Head.Sequence));
            _archive = new(_archived, _aliases);
            Journal = new(Open("journal"), foldAtEntries);
            _archiveView = new(_archived, Journal);
            Readings = new(
                new(hours),
                new(format1Readings, TimeSpan.FromHours(1)),
                new(intervals, TimeSpan.FromDays(1)),
                Journal
            );
            Activity = new(activity);
            _pages = new(Open("prepared"), Open("unmerged"));
            if (write)
            {
                SaveState();
                _files.Log.Sync();
            }
        }
        catch
        {
            _files.Dispose();
            throw;
        }
    }

    public Head Head { get; private set; }

    public ReadingTable Readings { get; }

    public Journal Journal { get; }

    public LogPages Log => _files.Log;

    public ActivityTable Activity { get; }

    public IPageTables Pages => _pages;

    /// <summary>Whether <see cref="TidySome"/> has work.</summary>
    public bool IsTidyingDue => _packed.IsDue || Journal.IsDue;

    /// <summary>Writes come faster than they are tidied away.</summary>
    public bool IsBehind => _packed.IsBehind || Journal.IsBehind;

    LiveTables IOrderedTables.Live => _live;

    ArchiveTables IOrderedTables.Archive => _archive;

    public IEnumerable<LiveRecord> Records() => LiveRows(_pages.View()).ConvertAside(StoreFormat.Decode<LiveRecord>);

    public ArchivedRecord? FindArchived(string pathOrAlias) =>
        _archiveView.Find(_aliases.Find(pathOrAlias) ?? pathOrAlias) is { } row
            ? StoreFormat.Decode<ArchivedRecord>(row.Json)
            : null;

    /// <inheritdoc cref="JournalledArchive.Within"/>
    public IEnumerable<(string Key, ArchiveRow Row)> Archived(ArchiveQuery query) => _archiveView.Within(query);

    /// <summary>Runs one transaction of the ordered lane, and syncs once.</summary>
    public (T Result, List<StoredChange> Stored) TransactOrdered<T>(Func<Transaction, T> work, Key node) =>
        Transact(() =>
        {
            var transaction = new Transaction(Head, this);
            var result = work(transaction);
            AddTelemetry(transaction.Stored, node);
            Head = transaction.Head;
            return (result, transaction.Stored);
        });

    public void StoreTelemetry(List<Change> changes, Key node) =>
        Transact(() =>
        {
            AddTelemetry(StoredChange.OfTelemetry(changes, Head.Sequence, _archive), node);
            return true;
        });

    /// <summary>One short step of what is due. A fold adds to what waits for a sweep, so the sweep goes first.</summary>
    public void TidySome()
    {
        if (_packed.IsDue)
        {
            Sweep();
        }
        else if (Journal.IsDue)
        {
            Fold();
        }
    }

    /// <inheritdoc cref="PackedTables.SweepSome"/>
    public bool Sweep() => Transact(_packed.SweepSome);

    /// <summary>One step of moving the journal into the tables.</summary>
    /// <returns>Whether the stretch that it belongs to has more.</returns>
    public bool Fold() =>
        !Journal.IsEmpty
        && Transact(() =>
        {
            Journal.Fold(Readings.Add, _archive.Put);
            return Journal.IsFolding;
        });

    public T Transact<T>(Func<T> write)
    {
        var logged = Log.Length;
        _files.Database.BeginTrans();
        var result = write();
        _packed.EndTransaction();
        SaveState();
        _files.Database.Commit();
        if (Log.Length != logged)
        {
            Log.Sync();
        }

        return result;
    }

    /// <summary>One step of deleting the devices' documents that were written before a time.</summary>
    /// <returns>Where the next step starts, or null after the last.</returns>
    public (string? Next, int Count) ExpireDocuments(string from, DateTimeOffset before)
    {
        var rows = _archived
            .Between(from.Length == 0 ? DeviceDocument.Folder : from, DeviceDocument.Folder + StoreFormat.Last)
            .Take(RowsPerStep)
            .ToList();
        var expired = rows.FindAll(item => item.Row.Perishes < before.UtcTicks);
        expired.ForEach(item => _archive.Delete(item.Key, item.Row.Alias));
        return (rows.Count == RowsPerStep ? rows[^1].Key : null, expired.Count);
    }

    public IEnumerable<StoreEntry> Export()
    {
        var view = _pages.View();
        return Enumerable
            .Empty<StoreEntry>()
            .Append(new StoreEntry.Start(Head))
            .Concat(LiveRows(view).Select(json => new StoreEntry.Live(json)))
            .Concat(
                view.Archived(_archiveView.All().Select(item => (item.Key, item.Row.Json)))
                    .Select(json => new StoreEntry.Archived(json))
            )
            .Concat(Readings.Export())
            .Concat(Activity.All().Select(batch => new StoreEntry.Activity(batch)));
    }

    public void Import(IEnumerable<StoreEntry> entries) =>
        Transact(() =>
        {
            foreach (var entry in entries)
            {
                switch (entry)
                {
                    case StoreEntry.Start(var head):
                        Head = head;
                        break;
                    case StoreEntry.Live(var json):
                        _live.Put(StoreFormat.Decode<LiveRecord>(json), json);
                        break;
                    case StoreEntry.Archived(var json):
                        _archive.Put(StoreFormat.Decode<ArchivedRecord>(json), json);
                        break;
                    case StoreEntry.Activity(var batch):
                        Activity.Put(batch);
                        break;
                    case StoreEntry.Readings readings:
                        Readings.Import(readings);
                        break;
                }
            }

            return true;
        });

    /// <summary>For a start, when no change is being prepared. After a recovery, one may still be.</summary>
    public void DeleteAbandonedPages() =>
        _pages
            .Abandoned()
            .ForEach(page =>
                Transact(() =>
                {
                    _pages.Delete(page);
                    return true;
                })
            );

    public void Checkpoint() => _files.Database.Checkpoint();

    public void Dispose()
    {
        Journal.Dispose();
        _packed.Dispose();
        _files.Dispose();
    }

    // A row is read when it is asked for.
    void IOrderedTables.Fetch(IReadOnlyList<ChangePart> parts) { }

    private static byte[] Format1Run(LiteDB.BsonDocument chunk) =>
        PackedReadings.EncodeRun([.. ReadingChunk.Decode(chunk["readings"].AsBinary)]);

    private IEnumerable<byte[]> LiveRows(MergedView view) =>
        view.Live(_records.All().Select(item => (item.Key, item.Row.Json))).Select(row => row.Json);

    private void AddTelemetry(List<StoredChange> stored, Key node)
    {
        Journal.Write(stored.SelectMany(one => one.Change.Readings), stored.SelectMany(one => one.Documents()));
        foreach (var batch in ActivityFormat.Encode(stored, node))
        {
            Activity.Append(batch);
        }
    }

    private void SaveState()
    {
        if (Head != _savedHead)
        {
            _meta.Put(
                "store",
                new()
                {
                    ["format"] = StoreFormat.Version,
                    ["sequence"] = Head.Sequence,
                    ["auditHead"] = Head.AuditHash,
                }
            );
            _savedHead = Head;
        }
    }
}
