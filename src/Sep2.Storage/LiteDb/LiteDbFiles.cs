using LiteDB;
using LiteDB.Engine;

namespace Sep2.Storage;

/// <summary>
/// LiteDB on files that we sync ourselves: its commit does not sync, and on our own streams neither does its checkpoint.
/// </summary>
internal sealed class LiteDbFiles : IDisposable
{
    private readonly IDiskFile _dataFile;
    private readonly IDiskFile? _logFile;
    private readonly DataPages? _data;
    private readonly LogPages? _log;
    private readonly LiteDatabase? _database;

    /// <param name="logLimit">Pages of the log beyond this many count as never written.</param>
    public LiteDbFiles(IDisk disk, string path, bool write, long logLimit)
    {
        _dataFile = disk.Open(path, write);
        try
        {
            var (isNew, logPath) = (_dataFile.Length == 0, Path.ChangeExtension(path, ".wal"));
            _logFile = write || File.Exists(logPath) ? disk.Open(logPath, write) : null;
            _log = _logFile is null ? null : new(_logFile, _dataFile, logLimit) { IsFrozen = !write };
            _data = new(_dataFile) { IsFrozen = !write };
            _data.Verify(_log?.Held ?? []);
            _database = new(
                new LiteEngine(
                    new EngineSettings
                    {
                        DataStream = _data,
                        LogStream = _log ?? (Stream)new MemoryStream(),
                        Collation = Collation.Binary,
                    }
                )
            );
            if (isNew)
            {
                _dataFile.Sync();
                _database.CheckpointSize = 0;
            }
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public LiteDatabase Database => _database!;

    public LogPages Log => _log!;

    /// <summary>Closing writes nothing, so it is also the way out after a failure.</summary>
    public void Dispose()
    {
        _data?.IsFrozen = true;
        _log?.IsFrozen = true;
        _database?.Dispose();
        _log?.Dispose();
        _data?.Dispose();
        _logFile?.Dispose();
        _dataFile.Dispose();
    }
}
