"""tankside doctor"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from api.cli.serve import DEFAULT_PORT, BackupFolder
from calc.messages import InputError

if TYPE_CHECKING:
    from acquisition.maintenance.health import PartHealth

_STATES = {"ok": "正常 ok", "warning": "注意 warning", "fault": "故障 FAULT"}


def doctor(
    data: Annotated[Path, typer.Option(help="数据目录。The data folder.")],
    config: Annotated[Path | None, typer.Option(help="仪器配置 station.toml。The instruments.")] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="服务所用端口。The port that the service uses.")
    ] = DEFAULT_PORT,
    backup_folder: BackupFolder = None,
) -> None:
    """检查端口、权限、时钟、磁盘、证书、同步和备份。Look for what is wrong; exit 1 on a fault."""
    from acquisition.maintenance.examination import backups_part, examine, is_in_use, station_id_of

    if not data.is_dir():
        raise InputError(str(data), "is not a data folder; check the path", "不是数据目录，请检查路径")
    in_use = is_in_use(data)
    found = [*examine(data, config, in_use), *_tls_parts(data), backups_part(data, backup_folder)]
    parts = {part.name: part for part in found}
    for part in _ask_service(port, station_id_of(data)) if in_use else [_free_port_part(port)]:
        # Of two views of one part, the worse stands.
        parts[part.name] = max(
            part, parts.get(part.name, part), key=lambda each: [*_STATES].index(each.state)
        )
    for part in parts.values():
        print(f"[{_STATES[part.state]}] {part.name}\n    {part.message_zh}\n    {part.message}")
    if any(part.state == "fault" for part in parts.values()):
        raise typer.Exit(1)


def _tls_parts(data: Path) -> Iterator["PartHealth"]:
    from acquisition.base.keys import KEYS_FOLDER
    from acquisition.maintenance.health import PartHealth
    from api.http.tls import supplied_certificate

    cert = data / KEYS_FOLDER / "tls.crt"
    try:
        if cert.exists():
            sha256 = supplied_certificate(cert, cert.with_suffix(".key")).sha256
            yield PartHealth.of("https", "ok", f"Certificate SHA-256: {sha256}", "证书与密钥匹配。")
    except InputError as error:
        yield PartHealth.failed("https", error)
    except PermissionError:
        pass  # The check of permissions names it.


def _free_port_part(port: int) -> "PartHealth":
    from acquisition.maintenance.health import PartHealth
    from api.server import listen

    try:
        listen(port).close()
    except InputError as error:
        return PartHealth.failed("service", error)
    return PartHealth.of("service", "ok", f"Not running; port {port} is free.", f"未运行，端口 {port} 空闲。")


def _ask_service(port: int, station_id: str | None) -> list["PartHealth"]:
    import json
    from contextlib import closing, suppress
    from http.client import HTTPConnection, HTTPException

    from acquisition.maintenance.health import PartHealth

    unanswered = (OSError, HTTPException, ValueError, KeyError, TypeError)
    with suppress(*unanswered), closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
        connection.request("GET", "/api/v1/health")
        health = json.load(connection.getresponse())
        if health["station_id"] == station_id:
            running = PartHealth.of("service", "ok", f"Running on port {port}.", f"正在端口 {port} 上运行。")
            return [running, *map(PartHealth.model_validate, health["parts"])]
    en = (
        f"The folder is in use, but its service does not answer on port {port}, so its instruments and "
        "threads were not checked. Give its --port; at an office, log in and see the page."
    )
    zh = (
        f"数据目录正在使用，但其服务未在端口 {port} 应答，因此未检查仪器和线程。"
        "请用 --port 指定端口；办公室请登录页面查看。"
    )
    return [PartHealth.of("service", "warning", en, zh)]
