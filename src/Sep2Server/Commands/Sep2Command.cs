using System.CommandLine;

namespace Sep2Server.Commands;

internal static class Sep2Command
{
    public static RootCommand Create() =>
        new("A head-end for distributed energy resources.")
        {
            DemoCommand.Create(),
            ServeCommand.Create(),
            DeviceCommand.Create(),
            GroupCommand.Create(),
            ControlCommand.Create(),
            LoadCommand.Create(),
            MessageCommand.Create(),
            ReservationCommand.Create(),
            SiteCommand.Create(),
            TemplateCommand.Create(),
            EnvelopeCommand.Create(),
            TariffCommand.Create(),
            FileCommand.Create(),
            EvidenceCommand.Create(),
            AlarmCommand.Create(),
            TestCommand.Create(),
            AuditCommand.Create(),
            BackupCommands.Backup(),
            BackupCommands.Restore(),
            PkiCommand.Create(),
            DnsRecordsCommand.Create(),
            Iec104Command.Create(),
            Iec61850Command.Create(),
            Dnp3Command.Create(),
            SunSpecCommand.Create(),
            OpenAdrCommand.Create(),
            GatewayCommand.Create(),
            ClsCommand.Create(),
            ClientCommand.Create(),
            SimulateCommand.Create(),
        };
}
