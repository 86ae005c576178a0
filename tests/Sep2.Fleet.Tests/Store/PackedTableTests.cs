using Sep2.Storage;

namespace Sep2.Fleet.Tests.Store;

public sealed class PackedTableTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly SortedDictionary<string, string> _model = new(StringComparer.Ordinal);
    private LiteDbFiles _files = null!;
    private PackedTables _packed = null!;
    private PackedTable _table = null!;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void It_answers_as_a_sorted_map_wherever_a_sweep_stands_and_whenever_it_is_reopened(int seed)
    {
        var (random, reopenedInSweep, finished, isSweeping) = (new Random(seed), 0, 0, false);
        WriteFormat1Rows(random);
        for (var step = 0; step < 250; step++)
        {
            switch (random.Next(10))
            {
                case < 4:
                    Transact(() => ChangeSome(random));
                    break;
                case 4:
                    Transact(() => DeleteRange(random));
                    break;
                case < 9:
                    Transact(() => isSweeping = _packed.SweepSome());
                    finished += isSweeping ? 0 : 1;
                    break;
                default:
                    reopenedInSweep += isSweeping ? 1 : 0;
                    isSweeping = false;
                    Close();
                    Open();
                    break;
            }

            Check(random);
        }

        Assert.Equal(_model, _table.All().Select(Show));
        Assert.True(reopenedInSweep > 0 && finished > 1, $"{reopenedInSweep} reopenings in a sweep, {finished} sweeps");
    }

    [Fact]
    public void A_finished_sweep_leaves_no_log_and_deleting_every_row_leaves_no_block()
    {
        var random = new Random(1);
        Open();
        Transact(() => ChangeSome(random));
        Transact(() => _model.Keys.ToList().ForEach(_table.Delete));
        for (var hasMore = true; hasMore; )
        {
            Transact(() => hasMore = _packed.SweepSome());
        }

        Assert.Empty(new Table(_files.Database, "log").All().Concat(new Table(_files.Database, "rows").All()));
    }

    public void Dispose()
    {
        Close();
        _folder.Dispose();
    }

    // Some keys are too long for LiteDB's index, and some are the start of others.
    private static string KeyOf(Random random) =>
        random.Next(1500) is var number && number % 97 == 0 ? $"k/{number}/{new string('ü', 600)}" : $"k/{number}";

    private static KeyValuePair<string, string> Show(PackedRow row) =>
        new(row.Key, Convert.ToHexString(row.Value.Span));

    private void Open()
    {
        _files = new(Disk.Real, _folder["test.db"], write: true, long.MaxValue);
        _packed = new(new Table(_files.Database, "log").Create(), PackedTables.SweepAtBytes);
        _table = _packed.Add(
            new Table(_files.Database, "rows").Create(),
            document => document["old"].AsBinary,
            blockBytes: 200
        );
        _packed.Replay();
    }

    private void Close()
    {
        _packed.Dispose();
        _files.Dispose();
    }

    private void Transact(Action write)
    {
        _files.Database.BeginTrans();
        write();
        _packed.EndTransaction();
        _files.Database.Commit();
    }

    private void WriteFormat1Rows(Random random)
    {
        Open();
        var rows = new Table(_files.Database, "rows");
        Transact(() =>
        {
            foreach (var key in Enumerable.Range(0, 100).Select(_ => $"k/{random.Next(1500)}"))
            {
                rows.Put(key, new() { ["old"] = new byte[] { 1 } });
                _model[key] = "01";
            }
        });
    }

    private void ChangeSome(Random random)
    {
        for (var count = random.Next(1, 200); count > 0; count--)
        {
            var (key, value) = (KeyOf(random), new byte[random.Next(50) == 0 ? 3000 : random.Next(40)]);
            random.NextBytes(value);
            if (random.Next(5) == 0)
            {
                _table.Delete(key);
                _model.Remove(key);
            }
            else
            {
                _table.Put(key, value);
                _model[key] = Convert.ToHexString(value);
            }
        }
    }

    private void DeleteRange(Random random)
    {
        foreach (var key in _model.Keys.Skip(random.Next(_model.Count + 1)).Take(150).ToList())
        {
            _table.Delete(key);
            _model.Remove(key);
        }
    }

    private void Check(Random random)
    {
        for (var round = 0; round < 4; round++)
        {
            var (key, first) = (KeyOf(random), round == 0 ? "" : KeyOf(random));
            var last = round == 1 ? "~~" : KeyOf(random);
            var expected = _model
                .Where(row => string.CompareOrdinal(row.Key, first) >= 0 && string.CompareOrdinal(row.Key, last) <= 0)
                .ToList();
            Assert.Equal(
                _model.GetValueOrDefault(key),
                _table.Find(key) is { } value ? Convert.ToHexString(value.Span) : null
            );
            Assert.Equal(expected.Take(40), _table.Between(first, last).Take(40).Select(Show));
            Assert.Equal(
                Enumerable.Reverse(expected).Take(40),
                _table.Between(first, last, descending: true).Take(40).Select(Show)
            );
        }
    }
}
