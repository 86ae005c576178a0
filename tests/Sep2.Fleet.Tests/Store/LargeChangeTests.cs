using Sep2.Storage;
using static Sep2.Fleet.Tests.Store.StoreContract;

namespace Sep2.Fleet.Tests.Store;

/// <summary>A change that is prepared aside behaves as any other, however far its pages are merged.</summary>
public sealed class LargeChangeTests : EngineTests
{
    private const int Many = 250;

    [Theory]
    [InlineData(false, 1)]
    [InlineData(false, 2)]
    [InlineData(true, 1)]
    [InlineData(true, 3)]
    public async Task Large_and_small_changes_agree_with_a_model_through_restarts_and_backups(bool postgres, int seed)
    {
        var random = new Random(seed);
        var store = Open(postgres);
        var memory = new StoreMemory(store);
        var model = new Dictionary<string, (string? Name, int Notes)>();
        var entries = 0;
        var refused = 0;
        for (var step = 0; step < 40; step++)
        {
            var isLarge = random.Next(4) == 0;
            var ids = Enumerable.Range(0, 600).Select(number => $"d{number}").ToArray();
            random.Shuffle(ids);
            var after = new Dictionary<string, (string? Name, int Notes)>(model);
            var change = With(change =>
                Array.ForEach(ids[..(isLarge ? Many : 3)], id => Edit(change, id, memory, after, random))
            );

            // A second device with an id that the change leaves alone must fail on the claim, wherever that is kept.
            var taken = random.Next(5) == 0 ? ids.Skip(Many).FirstOrDefault(model.ContainsKey) : null;
            if (taken is not null)
            {
                change.Put(Device(taken));
                refused++;
            }

            Assert.Equal(
                taken is null,
                isLarge ? await SwitchOnAsync(store, change) : await store.TryCommitAsync(change)
            );
            if (taken is null)
            {
                model = after;
                entries += change.Archived.Count;
            }

            if (random.Next(8) == 0)
            {
                await using var copy = Copy(postgres);
                await CheckAsync(copy, new(copy), model, entries);
                await store.DisposeAsync();
                store = Open(postgres);
                memory = new(store);
                Assert.Equal(model, ContentsOf(memory));
            }
        }

        await CheckAsync(store, memory, model, entries);
        await store.DisposeAsync();
        Assert.True(refused > 0 && model.Count > Many, $"{refused} were refused, and {model.Count} devices are left");
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task An_order_for_a_device_of_an_import_waits_for_no_page_and_an_edit_for_only_its_own(bool postgres)
    {
        await using var store = Open(postgres);
        var memory = new StoreMemory(store);
        var devices = Enumerable.Range(0, 4 * Many).Select(number => Device($"d{number}")).ToList();
        Assert.True(await SwitchOnAsync(store, With(change => devices.ForEach(change.Put))));
        var pages = await CountUnmergedAsync(store);

        Assert.True(await store.TryCommitAsync(With(change => change.RequireExisting(devices[^1]))));
        Assert.Equal(pages, await CountUnmergedAsync(store));

        Assert.True(
            await store.TryCommitAsync(
                With(change => change.Put(memory.Devices.Find(devices[^1].Key)!.Device with { Name = "edited" }))
            )
        );
        Assert.Equal((20, 19), (pages, await CountUnmergedAsync(store)));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Of_an_import_and_a_registration_that_want_one_id_exactly_one_wins_whenever_the_second_comes(
        bool postgres
    )
    {
        await using var store = Open(postgres);
        var memory = new StoreMemory(store);
        var expected = 0;
        for (var round = 0; round < 10; round++)
        {
            var devices = Enumerable.Range(0, Many).Select(number => Device($"r{round}-{number}")).ToList();
            var import = store.TryCommitAsync(With(change => devices.ForEach(change.Put)));

            // Each of these takes a turn beside one of the import's steps.
            for (var step = 0; step < round; step++)
            {
                await CountUnmergedAsync(store);
            }

            var isRegistered = await store.TryCommitAsync(With(change => change.Put(Device($"r{round}-0"))));

            Assert.NotEqual(isRegistered, await import);
            expected += isRegistered ? 1 : Many;
            Assert.Equal(expected, memory.Devices.After(null).Count());
        }
    }

    [Fact]
    public async Task A_large_change_that_loses_whenever_it_is_prepared_is_stored_in_the_end()
    {
        await using var store = new LiteDbStore(Folder.Path);
        var memory = new StoreMemory(store);
        var contested = Device("contested");
        await store.TryCommitAsync(With(change => change.Put(contested)));
        var attempts = 0;

        await memory
            .Writer(Clock)
            .CommitAsync("test", change =>
            {
                attempts++;
                var device = memory.Devices.Find(contested.Key)!.Device;
                change.Put(device);
                Enumerable.Range(0, Many).ToList().ForEach(number => change.Put(Device($"d{number}")));
                if (LargeChanges.IsPreparedAside(change))
                {
                    store.TryCommitAsync(With(small => small.Put(device))).GetAwaiter().GetResult();
                }
            });

        Assert.Equal((4, Many + 1), (attempts, memory.Devices.After(null).Count()));
    }

    [Fact]
    public void A_commit_contests_a_change_only_if_it_breaks_a_guard_or_takes_a_name()
    {
        var (owner, edited, added) = (Device("owner"), Device("edited"), Device("added"));
        var change = With(change =>
        {
            change.RequireExisting(owner);
            change.Put(new DeviceNote(edited.Key, "note"));
            change.Put(added);
        });
        bool IsContestedBy(LiveRecord record, bool deleted)
        {
            var watch = new ContestWatch(change);
            watch.Follow(new(default, [new(record, deleted)], []));
            return watch.IsContested;
        }

        Assert.True(IsContestedBy(owner, deleted: true));
        Assert.True(IsContestedBy(edited, deleted: true));
        Assert.True(IsContestedBy(new DeviceNote(edited.Key, "note"), deleted: false));
        Assert.True(IsContestedBy(Device("added"), deleted: false));
        Assert.False(IsContestedBy(owner, deleted: false));
        Assert.False(IsContestedBy(new DeviceNote(owner.Key, "note"), deleted: true));
        Assert.True(
            new ContestWatch(With(twice => new[] { Device("a"), Device("a") }.ToList().ForEach(twice.Put))).IsContested
        );
    }

    [Fact]
    public async Task Another_node_has_the_whole_change_and_merges_what_a_stopped_node_has_left()
    {
        await using var other = OpenNode();
        var memory = new StoreMemory(other);
        await using (var first = OpenNode())
        {
            var model = new Dictionary<string, (string?, int)>();
            Assert.True(
                await SwitchOnAsync(
                    first,
                    With(change =>
                        Enumerable
                            .Range(0, Many)
                            .ToList()
                            .ForEach(number => Edit(change, $"d{number}", memory, model, new(1)))
                    )
                )
            );
        }

        await other.CatchUpAsync();
        Assert.False(await other.TryCommitAsync(With(change => change.Put(Device("d7")))));
        Assert.Equal(Many, memory.Devices.After(null).Count());

        await other.KeepUpAsync(Clock.GetUtcNow(), TimeSpan.FromHours(1));
        Assert.Equal(
            (0L, Many),
            (Schema.Run("select count(*) from unmerged_pages"), Schema.Run("select count(*)::integer from records"))
        );
        Assert.Equal(Many, (await AuditChain.VerifyAsync(other, null)).Entries);
    }

    private static LargeChanges LargeOf(IFleetStore store) =>
        store is PostgresStore node ? node.Large : ((LiteDbStore)store).Large;

    private static Task<int> CountUnmergedAsync(IFleetStore store) =>
        LargeOf(store).StepAsync(transaction => transaction.Pages.Unmerged.All.Count);

    /// <summary>Commits the change and leaves its pages unmerged.</summary>
    private static async Task<bool> SwitchOnAsync(IFleetStore store, Change change)
    {
        Assert.True(LargeChanges.IsPreparedAside(change));
        return await LargeOf(store).TrySwitchOnAsync(change) is not null;
    }

    private static void Edit(
        Change change,
        string id,
        StoreMemory memory,
        Dictionary<string, (string? Name, int Notes)> model,
        Random random
    )
    {
        change.Audit(new("edit", id));
        var text = $"{random.Next()}";
        if (memory.Devices.Find(Id.Parse<Device>(id))?.Device is not { } device)
        {
            change.Put(Device(id));
            model[id] = (null, 0);
            return;
        }

        switch (random.Next(3))
        {
            case 0:
                change.Delete(device);
                model.Remove(id);
                break;
            case 1:
                change.Put(device with { Name = text });
                model[id] = (text, model[id].Notes);
                break;
            default:
                change.RequireExisting(device);
                change.Overwrite(new DeviceNote(device.Key, text));
                model[id] = (model[id].Name, model[id].Notes + 1);
                break;
        }
    }

    private static Dictionary<string, (string? Name, int Notes)> ContentsOf(StoreMemory memory) =>
        memory
            .Devices.After(null)
            .ToDictionary(
                entry => $"{entry.Device.Id}",
                entry => (entry.Device.Name, entry.Parts<DeviceNote>().Count())
            );

    private static async Task CheckAsync(
        IFleetStore store,
        StoreMemory memory,
        Dictionary<string, (string? Name, int Notes)> model,
        int entries
    )
    {
        Assert.Equal(model, ContentsOf(memory));
        var verdict = await AuditChain.VerifyAsync(store, null);
        Assert.Equal((true, entries), (verdict.Intact, verdict.Entries));
        Assert.Equal(
            await store.ReadArchiveAsync(new("audit/")),
            (await ActivityAsync(store)).Select(item => item.Record)
        );
    }
}
