using Sep2.Fuzz;
using SharpFuzz;

// Instrumented code must not run before the fuzzer has set up its map, so a target is only built on its first input.
Dictionary<string, Func<ITarget>> targets = new()
{
    ["csv"] = () => new ImportTarget(workbook: false),
    ["xlsx"] = () => new ImportTarget(workbook: true),
    ["batch-list"] = () => new BatchListTarget(),
    ["sep-xml"] = () => new SepXmlTarget(),
    ["sep-exi"] = () => new SepExiTarget(),
    ["scl"] = () => new SclTarget(),
    ["mms-server"] = () => new MmsServerTarget(),
    ["mms-client"] = () => new MmsClientTarget(),
    ["osi"] = () => new OsiTarget(),
    ["iec104"] = () => new Iec104Target(),
    ["dnp3"] = () => new Dnp3Target(),
    ["modbus"] = () => new ModbusTarget(),
    ["clseedi"] = () => new ClsMessageTarget(),
    ["mqtt"] = () => new MqttTarget(),
    ["proxy-header"] = () => new ProxyHeaderTarget(),
    ["socks"] = () => new SocksTarget(),
    ["wake-up"] = () => new WakeUpTarget(),
    ["ntp"] = () => new NtpTarget(),
    ["dns"] = () => new DnsTarget(),
    ["openadr"] = () => new OpenAdrTarget(),
    ["backup"] = () => new BackupTarget(),
};
var target = new Lazy<ITarget>(() => targets[args[1]]());
switch (args)
{
    case ["list"]:
        Console.WriteLine(string.Join('\n', targets.Keys));
        return 0;
    case ["seed", _, var folder]:
        foreach (var (index, seed) in (await target.Value.SeedsAsync()).Index())
        {
            await File.WriteAllBytesAsync(Path.Combine(folder, $"own-{index}"), seed);
        }

        return 0;
    case ["fuzz", _, ..]:
        Fuzzer.OutOfProcess.Run(
            (Stream stream) =>
            {
                using var input = new MemoryStream();
                stream.CopyTo(input);
                target.Value.RunAsync(input.ToArray()).GetAwaiter().GetResult();
            }
        );
        return 0;
    case ["replay", _, .. var files]:
        foreach (var file in files)
        {
            try
            {
                await target.Value.RunAsync(await File.ReadAllBytesAsync(file)).WaitAsync(TimeSpan.FromSeconds(20));
            }
            catch (Exception finding)
            {
                Console.WriteLine($"{file}: {finding}");
                Environment.ExitCode = 1;
            }
        }

        return Environment.ExitCode;
    default:
        Console.Error.WriteLine("Use: list | seed TARGET FOLDER | fuzz TARGET | replay TARGET FILE...");
        return 2;
}
