using Microsoft.Extensions.Time.Testing;
using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

/// <summary>A store on either engine, for tests that take the engine as a theory's argument.</summary>
public abstract class EngineTests : IDisposable
{
    public static TheoryData<bool> Engines => [false, true];

    internal TempFolder Folder { get; } = new();

    internal ScratchSchema Schema { get; } = new();

    internal FakeTimeProvider Clock { get; } = new(new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero));

    public void Dispose()
    {
        Folder.Dispose();
        Schema.Dispose();
        GC.SuppressFinalize(this);
    }

    internal IFleetStore Open(bool postgres) => postgres ? OpenNode() : new LiteDbStore(Folder.Path);

    internal PostgresStore OpenNode() => new(Schema.ConnectionString, Clock);

    internal Change With(Action<Change> fill)
    {
        var change = new Change("test", Clock.GetUtcNow());
        fill(change);
        return change;
    }

    internal Change Posting(ulong device, double value, int minute = 0) =>
        With(change =>
            change.Add(
                new(new(device), new(Quantity.W), new(change.Time.AddMinutes(minute), default, value, Quality.Good))
            )
        );

    /// <summary>Takes a backup, and opens it as a new LiteDB store.</summary>
    internal LiteDbStore Copy(bool postgres)
    {
        Directory.CreateDirectory(Folder["pki"]);
        var name = Folder[$"copy-{Key.New()}"];
        new Backups(Folder.Path, postgres ? Schema.ConnectionString : null, Clock).Take(
            $"{name}.sep2",
            overwrite: false,
            default
        );
        new Backups(name, null, Clock).Restore($"{name}.sep2", default);
        return new(name);
    }

    internal static async Task<List<ActivityItem>> ActivityAsync(
        IFleetStore store,
        ActivityCursor? after = null,
        int limit = 333
    )
    {
        var items = new List<ActivityItem>();
        for (var more = true; more; )
        {
            var page = await store.Activity.ReadAsync(new(after, limit));
            items.AddRange(page.Items);
            after = page.Next;
            more = page.HasMore;
        }

        return items;
    }
}
