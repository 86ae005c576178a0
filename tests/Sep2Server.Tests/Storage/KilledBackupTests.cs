using Sep2.Fleet;
using Sep2.Storage;
using Sep2Server.Commands;

namespace Sep2Server.Tests.Storage;

/// <summary>What a killed backup or restore leaves behind. The fault harness kills real processes.</summary>
public sealed class KilledBackupTests : IDisposable
{
    private readonly TempFolder _safe = new();
    private readonly ScratchSchema _schema = new();

    public void Dispose()
    {
        _safe.Dispose();
        _schema.Dispose();
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task No_server_starts_on_an_unfinished_restore_and_the_restore_can_be_repeated(
        bool intoPostgres,
        bool hadCommitted
    )
    {
        var postgres = intoPostgres ? _schema.ConnectionString : null;
        var key = await TakeBackupAsync();
        await using var target = SocketRig.Create(intoPostgres ? [$"--Storage:Postgres={postgres}"] : []);
        Directory.Delete(target.Folder["pki"], recursive: true);
        var backups = new Backups(target.Folder.Path, postgres, TimeProvider.System);
        if (hadCommitted)
        {
            backups.Restore(_safe["b"], default);
        }

        var mark = new RestoreMark(target.Folder.Path, postgres);
        mark.SetInFolder();
        mark.SetInDatabase();

        Assert.Contains(
            "has not finished",
            (await Assert.ThrowsAsync<CommandException>(target.LaunchAsync)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal(hadCommitted, Directory.Exists(target.Folder["pki"]));

        // A wrong file in between does not lift the refusal.
        Assert.Throws<StoreException>(() => backups.Restore(_safe["missing"], default));
        Assert.Throws<StoreException>(backups.RequireNoUnfinishedRestore);

        Assert.NotEqual(0, backups.Restore(_safe["b"], default).Records);
        await target.LaunchAsync();
        await target.Api.GetAsync("/groups/vpp");
        Assert.Equal(key, File.ReadAllText(target.Folder["pki/serca.key"]));
    }

    [Fact]
    public async Task While_a_restore_runs_a_node_with_another_folder_is_refused_too()
    {
        var otherNode = new Backups(_safe["other"], _schema.ConnectionString, TimeProvider.System);
        await TakeBackupAsync();
        Exception? refusal = null;

        new Backups(_safe["first"], _schema.ConnectionString, TimeProvider.System)
        {
            Progress = (_, _) => refusal ??= Record.Exception(otherNode.RequireNoUnfinishedRestore),
        }.Restore(_safe["b"], default);

        Assert.Contains("has a restore that has not finished", refusal?.Message, StringComparison.Ordinal);
        otherNode.RequireNoUnfinishedRestore();
    }

    [Fact]
    public async Task A_backup_removes_the_drafts_of_killed_ones_and_nothing_else()
    {
        await using var rig = await MemoryRig.StartAsync();
        File.WriteAllText(BackupDraft.PathFor(_safe["monday"]), "sep2 backup\nand so on");
        File.WriteAllText(BackupDraft.PathFor(_safe["sunday"]), "");
        var letter = BackupDraft.PathFor(_safe["letter"]);
        File.WriteAllText(letter, "Another program's file");
        File.WriteAllText(_safe["empty.tmp"], "");
        var second = new Backups(rig.Folder.Path, null, TimeProvider.System);
        BackupSummary? meanwhile = null;

        new Backups(rig.Folder.Path, null, TimeProvider.System)
        {
            Progress = (_, _) => meanwhile ??= second.Take(_safe["meanwhile"], overwrite: false, default),
        }.Take(_safe["tuesday"], overwrite: false, default);

        Assert.Equal(
            ["empty.tmp", Path.GetFileName(letter), "meanwhile", "tuesday"],
            Directory.GetFiles(_safe.Path).Select(Path.GetFileName).Order(StringComparer.Ordinal)
        );
    }

    /// <returns>The key of the root CA.</returns>
    private async Task<string> TakeBackupAsync()
    {
        await using var source = await MemoryRig.StartAsync();
        await source.Api.GroupAsync("vpp", 5);
        new Backups(source.Folder.Path, null, TimeProvider.System).Take(_safe["b"], overwrite: false, default);
        return File.ReadAllText(source.Folder["pki/serca.key"]);
    }
}
