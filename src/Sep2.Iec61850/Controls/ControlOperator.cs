namespace Sep2.Iec61850;

/// <summary>The client's side of the four control models.</summary>
internal sealed class ControlOperator(IedClient client, TimeSpan timeout)
{
    private const int RemoteControl = 3;

    private int _number;

    public async Task OperateAsync(ObjectName control, MmsValue value, CancellationToken cancel)
    {
        var model = (ControlModel)(await client.ReadAsync(control.Under("CF") / "ctlModel", cancel)).Raw;
        if (model is < ControlModel.Direct or > ControlModel.SelectBeforeOperateEnhanced)
        {
            throw new RefusedException($"{control} cannot be operated: its control model is {model}")
            {
                AddCause = AddCause.NotSupported,
            };
        }

        var type = await client.TypeOfAsync(control / "Oper", cancel);
        var number = (byte)Interlocked.Increment(ref _number);
        var verdict = new TaskCompletionSource<AddCause?>(TaskCreationOptions.RunContinuationsAsynchronously);
        client.Requester.Listen(Hear);
        try
        {
            if (
                model == ControlModel.SelectBeforeOperate
                && (await client.ReadAsync(control / "SBO", cancel)).Text is ""
            )
            {
                throw Failed(control, AddCause.SelectFailed);
            }

            // The same command selects and operates, since devices compare the two.
            var command = Fill(type, "", value, number);
            foreach (
                var step in model == ControlModel.SelectBeforeOperateEnhanced ? ["SBOw", "Oper"] : new[] { "Oper" }
            )
            {
                await client.WriteBatchAsync([(control / step, command)], cancel);
            }

            if (
                model >= ControlModel.DirectEnhanced
                && await TerminationAsync(control, verdict.Task, cancel) is { } cause
            )
            {
                throw Failed(control, cause);
            }
        }
        catch (RefusedException e)
            when (e.AccessError is not null && verdict.Task is { IsCompleted: true, Result: { } cause })
        {
            // LastApplError arrives before the write response, and says more.
            throw Failed(control, cause);
        }
        finally
        {
            client.Requester.Forget(Hear);
        }

        void Hear(InformationReport report)
        {
            var cause = LastApplError.Read(report, control);
            if (cause is not null || report.Access.Variables.Contains(control / "Oper"))
            {
                verdict.TrySetResult(cause);
            }
        }
    }

    private static RefusedException Failed(ObjectName control, AddCause cause) =>
        new($"the device refused to operate {control}: {cause} ({(int)cause})") { AddCause = cause };

    private async Task<AddCause?> TerminationAsync(
        ObjectName control,
        Task<AddCause?> verdict,
        CancellationToken cancel
    )
    {
        try
        {
            await Task.WhenAny(verdict, client.Ended).WaitAsync(timeout, client.Clock, cancel);
            return verdict.IsCompleted ? await verdict : throw new AssociationException((await client.Ended).Message);
        }
        catch (TimeoutException)
        {
            throw new RefusedException(
                $"{control} did not terminate within {timeout.TotalSeconds} s, so its outcome is unknown"
            )
            {
                AddCause = AddCause.TimeLimitOver,
            };
        }
    }

    // Oper is written whole, in the device's own order and with whatever it adds, such as operTm.
    private MmsValue Fill(MmsType type, string name, MmsValue value, byte number) =>
        name switch
        {
            "ctlVal" when type.Kind == MmsKind.Structure && value.Number is { } analogue => MmsValue.Structure([
                .. type.Members.Select(member => member.Type.FromNumber(analogue)),
            ]),
            "ctlVal" => value,
            "orCat" => type.FromNumber(RemoteControl),
            "orIdent" => MmsValue.Of("sep2"u8.ToArray()),
            "ctlNum" => type.FromNumber(number),
            "T" => MmsValue.Of(client.Clock.GetUtcNow()),
            _ when type.Kind == MmsKind.Structure => MmsValue.Structure([
                .. type.Members.Select(member => Fill(member.Type, member.Name, value, number)),
            ]),
            _ => type.Zero,
        };
}
