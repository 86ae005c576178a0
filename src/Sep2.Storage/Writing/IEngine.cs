namespace Sep2.Storage;

/// <summary>What <see cref="Lanes"/> needs of an engine. Both methods return once the writes are on disk.</summary>
internal interface IEngine
{
    /// <summary>
    /// Runs one transaction of the ordered lane, and feeds its commits to memory. The caller has the turn. The work may
    /// run again if the first attempt has stored nothing.
    /// </summary>
    T Transact<T>(Func<Transaction, T> work);

    /// <summary>Stores a batch of the telemetry lane. An engine that needs the turn for that takes it itself.</summary>
    void StoreTelemetry(List<Change> changes);
}

/// <summary>An engine's tables, inside one transaction of the ordered lane.</summary>
internal interface IOrderedTables
{
    LiveTables Live { get; }

    ArchiveTables Archive { get; }

    IPageTables Pages { get; }

    /// <summary>Lets an engine read in one go all the rows that the parts will ask for. It is called at most once.</summary>
    void Fetch(IReadOnlyList<ChangePart> parts);
}
