using System.CommandLine;

namespace Sep2Server.Commands;

internal static class PkiCommand
{
    public static Command Create() =>
        new("pki", "Issue, inspect, trust and revoke certificates.")
        {
            PkiInitCommand.Create(),
            PkiIssueCommand.Create(),
            PkiIssueCommand.Sign(),
            PkiIssueCommand.Renew(),
            PkiBatchCommand.Create(),
            PkiFileCommands.Request(),
            PkiFileCommands.Import(),
            PkiFileCommands.Export(),
            PkiMoveKeyCommand.Create(),
            PkiListCommands.List(),
            PkiListCommands.Expiring(),
            PkiListCommands.Profile(),
            PkiIdCommand.Create(),
            PkiInspectCommands.Inspect(),
            PkiInspectCommands.Lint(),
            PkiInspectCommands.Verify(),
            PkiTrustCommand.Create(),
            PkiRevokeCommands.Revoke(),
            PkiRevokeCommands.Block(),
            PkiRevokeCommands.Unblock(),
            PkiRevokeCommands.Revoked(),
            PkiCrlCommand.Create(),
        };
}
