using System.CommandLine;
using Sep2.Storage;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class BackupCommands
{
    private const string Settings = "For PostgreSQL, give Storage:Postgres as for 'sep2 serve'.";

    public static Command Backup()
    {
        var verify = new Option<bool>("--verify")
        {
            Description = "Take none, but read FILE back: its checksum and every record.",
        };
        var force = CommonOptions.Force("Replace FILE if it exists.");
        var command = Create(
            "backup",
            $"Copy the store, the PKI with its keys, and the token into one file, also while the server runs. {Settings}",
            (parsed, backups, file, stop) =>
                parsed.GetValue(verify) ? ("Verified", backups.Verify(file, stop))
                : Path.Exists(file) && !parsed.GetValue(force)
                    ? throw new CommandException(
                        $"'{file}' exists. Choose another name, replace it with --force, or check it with --verify."
                    )
                : ("Wrote", backups.Take(file, parsed.GetValue(force), stop))
        );
        command.Add(verify);
        command.Add(force);
        return command.WithExamples(
            (
                "Take a backup. It holds keys, so keep it as safe as the data directory",
                "sep2 backup monday.sep2 --data /var/lib/sep2"
            ),
            ("Read it back", "sep2 backup monday.sep2 --verify")
        );
    }

    public static Command Restore() =>
        Create(
                "restore",
                $"Load a backup into an empty store of either engine, and its keys into the data directory. {Settings}",
                (_, backups, file, stop) =>
                {
                    var summary = backups.Restore(file, stop);

                    // The audit trail has gone back on purpose, so a later head that was signed here no longer counts.
                    new Sep2.Admin.AuditHeadFile(backups.DataDirectory).Delete();
                    return ("Restored", summary);
                }
            )
            .WithExamples(
                ("Restore into LiteDB", "sep2 restore monday.sep2 --data /var/lib/sep2"),
                (
                    "Move to PostgreSQL",
                    "sep2 restore monday.sep2 --data /var/lib/sep2 --Storage:Postgres='Host=db;Database=sep2;Username=sep2'"
                )
            );

    private static Command Create(
        string name,
        string description,
        Func<ParseResult, Backups, string, CancellationToken, (string Verb, BackupSummary Summary)> run
    )
    {
        var file = new Argument<string>("FILE") { Description = "The backup." };
        var (data, json, config) = (
            CommonOptions.Data(),
            CommonOptions.Json(),
            CommonOptions.Path("--config", "FILE", "The server's JSON file of settings.")
        );
        var command = new Command(name, description) { file, data, config, json };
        command.TreatUnmatchedTokensAsErrors = false;
        command.SetAction(
            (parsed, stop) =>
                Task.Run(
                    () =>
                    {
                        // A setting in front of the file is taken for it by the parser.
                        List<string> words = [parsed.GetRequiredValue(file), .. parsed.UnmatchedTokens];
                        var at = Enumerable.Range(0, words.Count).FirstOrDefault(index => IsFile(words, index), -1);
                        var path =
                            at >= 0
                                ? words[at]
                                : throw new CommandException($"Name the backup's file. See 'sep2 {name} --help'.");
                        words.RemoveAt(at);
                        var backups = new Backups(
                            parsed.GetRequiredValue(data),
                            SettingsSources.Load(parsed.GetValue(config), words).Storage.Postgres,
                            TimeProvider.System
                        )
                        {
                            Progress = EachSecond(parsed.InvocationConfiguration.Error),
                        };
                        try
                        {
                            var (verb, summary) = run(parsed, backups, path, stop);
                            parsed.Print(
                                json,
                                summary,
                                $"{verb} {path}, taken {summary.Taken:u}, of {summary.Bytes:N0} bytes: {summary.Files:N0} files, {Counts(summary)}.",
                                $"SHA-256: {summary.Sha256}"
                            );
                        }
                        catch (OperationCanceledException)
                        {
                            throw new CommandException("Interrupted. Nothing has changed.");
                        }
                    },
                    CancellationToken.None
                )
        );
        return command;
    }

    private static bool IsFile(List<string> words, int index) =>
        !string.IsNullOrWhiteSpace(words[index])
        && !words[index].StartsWith('-')
        && (index == 0 || !words[index - 1].StartsWith('-') || words[index - 1].Contains('='));

    private static Action<BackupSummary, double?> EachSecond(TextWriter error)
    {
        var last = TimeProvider.System.GetTimestamp();
        return (done, share) =>
        {
            if (TimeProvider.System.GetElapsedTime(last) >= TimeSpan.FromSeconds(1))
            {
                last = TimeProvider.System.GetTimestamp();
                error.WriteLine(share is null ? Counts(done) : $"{share:P0}: {Counts(done)}");
            }
        };
    }

    private static string Counts(BackupSummary summary) =>
        $"{summary.Records:N0} records, {summary.Archived:N0} archived, {summary.Readings:N0} readings";
}
